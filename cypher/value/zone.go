package value

import (
	"sync"
	"time"
	_ "time/tzdata" // callers' zone names must resolve in a container that has no zone files

	"github.com/settdb/sett/cypher/value/internal/zones"
)

func offsetZone(seconds int) *time.Location {
	if seconds == 0 {
		return time.UTC
	}
	return time.FixedZone("", seconds)
}

// regions holds the zones that have been loaded. Unknown names stay out, so that the set is bounded.
var regions sync.Map

// Region returns the zone with an IANA name such as Europe/Paris, and whether there is one. Unlike
// [time.LoadLocation], it gives the same answer on every host.
func Region(name string) (*time.Location, bool) {
	if zone, ok := regions.Load(name); ok {
		return zone.(*time.Location), true
	}
	zone, err := zones.Load(name)
	if err != nil {
		return nil, false
	}
	regions.Store(name, zone)
	return zone, true
}

// zoneOf returns the region that t's location is named after, or else t's plain offset.
func zoneOf(t time.Time) *time.Location {
	_, offset := t.Zone()
	name := t.Location().String()
	if name == "" || name == "Local" || name == "UTC" {
		return offsetZone(offset)
	}
	region, known := Region(name)
	if !known {
		return offsetZone(offset)
	}
	// A fixed zone may borrow a region's name, such as CET, without following its rules.
	if start, end := t.ZoneBounds(); start.IsZero() && end.IsZero() {
		if _, regional := t.In(region).Zone(); regional != offset {
			return offsetZone(offset)
		}
	}
	return region
}
