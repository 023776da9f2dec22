package value

import (
	"sync"
	"time"
	_ "time/tzdata" // zone names must resolve in a container that has no zone files
)

func offsetZone(seconds int) *time.Location {
	if seconds == 0 {
		return time.UTC
	}
	return time.FixedZone("", seconds)
}

// regions holds the names known to be in the zone database. Names that are not stay out, so that
// the set is bounded.
var regions sync.Map

func isRegion(loc *time.Location) bool {
	name := loc.String()
	if loc == time.UTC || name == "" || name == "Local" || name == "UTC" {
		return false
	}
	if _, ok := regions.Load(name); ok {
		return true
	}
	if _, err := time.LoadLocation(name); err != nil {
		return false
	}
	regions.Store(name, struct{}{})
	return true
}
