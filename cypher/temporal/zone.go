package temporal

import (
	"strings"
	"time"

	"github.com/settdb/sett/cypher/value"
)

// zoneOf reads an offset such as +01:00 or a region such as Europe/Paris.
func zoneOf(v value.Value) (*time.Location, error) {
	if v.Kind() != value.KindString {
		return nil, mistyped("a timezone is a STRING such as '+01:00' or 'Europe/Paris', not %s", v.Kind())
	}
	name := v.Text()
	for _, prefix := range []string{"", "UTC", "GMT", "UT"} {
		rest, ok := strings.CutPrefix(name, prefix)
		s := scanner{rest: rest}
		if offset, found := s.offset(); ok && found && s.done() {
			return time.FixedZone("", offset), nil
		}
	}
	if zone, ok := value.Region(strings.ReplaceAll(name, " ", "_")); ok {
		return zone, nil
	}
	return nil, invalid("unknown timezone %.80q. Use an offset from -18:00 to +18:00, or an IANA name such as 'Europe/Paris'", name)
}

func offsetOf(t time.Time) int {
	_, offset := t.Zone()
	return offset
}

// noOffset is no zone's offset.
const noOffset = 1 << 30

// resolve returns the instant at which zone shows wall. If there are two, it takes the one with the
// preferred offset, or else the earlier. If there is none, wall moves later by the length of the gap.
func resolve(wall time.Time, zone *time.Location, preferred int) time.Time {
	if zone == time.UTC {
		return wall
	}
	at := func(offset int) time.Time { return wall.Add(-time.Duration(offset) * time.Second).In(zone) }
	before := offsetOf(at(secondsPerDay))
	for _, offset := range [...]int{preferred, before, offsetOf(at(before)), offsetOf(at(-secondsPerDay))} {
		if t := at(offset); offsetOf(t) == offset {
			return t
		}
	}
	return at(before)
}

// fixedAt returns the offset that zone has at now. A time of day has no date to find it by.
func fixedAt(zone *time.Location, now time.Time) *time.Location {
	return time.FixedZone("", offsetOf(now.In(zone)))
}
