package value

import (
	"sync"
	"time"
)

// loadedRegions holds only names that exist, so it is bounded.
var loadedRegions sync.Map

// Region returns the zone with an IANA name such as Europe/Paris, and whether there is one. Use it in
// place of [time.LoadLocation] to turn [Value.ZoneName] back into a zone.
func Region(name string) (*time.Location, bool) {
	if zone, ok := loadedRegions.Load(name); ok {
		return zone.(*time.Location), true
	}
	zone, err := time.LoadLocation(name)
	if err != nil || name == "" || name == "Local" {
		return nil, false
	}
	loadedRegions.Store(name, zone)
	return zone, true
}
