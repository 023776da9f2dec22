package temporal

import (
	"cmp"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

var examples = map[value.Kind]string{
	value.KindDate:          "2025-07-21",
	value.KindLocalTime:     "21:40:32.142",
	value.KindTime:          "21:40:32+01:00",
	value.KindLocalDateTime: "2025-07-21T21:40:32",
	value.KindDateTime:      "2025-07-21T21:40:32+02:00[Europe/Paris]",
	value.KindDuration:      "P1Y2M3DT4H5M6.5S",
}

// Parse reads an instant or a duration in ISO 8601. It reads back whatever [value.Value.String] prints.
func Parse(kind value.Kind, s string) (value.Value, error) {
	switch {
	case kind == value.KindDuration:
		return parseDuration(s)
	case IsInstant(kind):
		return parseInstant(kind, s, time.Time{})
	default:
		return value.Null(), mistyped("%s is not a temporal type", kind)
	}
}

func malformed(kind value.Kind, text string) error {
	return invalid("%.80q is not a %s. Write it in ISO 8601, such as '%s'", text, kind, examples[kind])
}

// parseInstant needs now only for a time of day in a region, which it refuses if now is zero.
func parseInstant(kind value.Kind, text string, now time.Time) (value.Value, error) {
	var (
		s                   = scanner{rest: text}
		wall                = midnight(1970, time.January, 1)
		elapsed             time.Duration
		dayErr, clockErr    error
		offset              int
		region              string
		offsetSet, regional bool
	)
	if hasDay(kind) {
		wall, dayErr = s.day()
	}
	if hasClock(kind) && (s.accept('T') || s.accept('t') || !hasDay(kind)) {
		elapsed, clockErr = s.clock()
		if hasZone(kind) {
			offset, offsetSet = s.offset()
			region, regional = s.region()
		}
	}
	if !s.done() || regional && kind == value.KindTime && now.IsZero() {
		return value.Null(), malformed(kind, text)
	}
	if err := cmp.Or(dayErr, clockErr); err != nil {
		return value.Null(), invalid("%q is not a %s: %s", text, kind, status.Of(err).Message)
	}
	zone := time.UTC
	switch {
	case regional:
		var err error
		if zone, err = zoneOf(value.String(region)); err != nil {
			return value.Null(), err
		}
		if kind == value.KindTime {
			zone = fixedAt(zone, now)
		}
	case offset != 0:
		zone = time.FixedZone("", offset)
	}
	if !offsetSet {
		return pack(kind, resolve(wall.Add(elapsed), zone, noOffset))
	}
	t := wall.Add(elapsed - time.Duration(offset)*time.Second).In(zone)
	if offsetOf(t) != offset {
		return value.Null(), invalid("%q has an offset that %s does not have at that time. Leave out one of the two", text, region)
	}
	return pack(kind, t)
}
