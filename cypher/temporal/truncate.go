package temporal

import (
	"strings"
	"time"

	"github.com/settdb/sett/cypher/value"
)

var clockUnits = map[string]time.Duration{
	"day": 24 * time.Hour, "hour": time.Hour, "minute": time.Minute, "second": time.Second,
	"millisecond": time.Millisecond, "microsecond": time.Microsecond,
}

// Truncate returns the start of the unit that v lies in, as a value of a kind, with the fields of the
// map overrides set afterwards. A timezone among them replaces v's and leaves the clock as it is.
func Truncate(kind value.Kind, unit string, v, overrides value.Value, now time.Time) (value.Value, error) {
	f, err := readFields(kind, overrides)
	if err != nil {
		return value.Null(), err
	}
	if f.has(fDate, fTime, fDateTime, fEpochSeconds, fEpochMillis) || f.has(fTimezone) && !hasZone(kind) {
		return value.Null(), invalid("truncating can set only the parts that a %s has, such as day or hour", kind)
	}
	unit = strings.ToLower(unit)
	wall := wallOf(v.Time())
	size, ofClock := clockUnits[unit]
	start, ofCalendar := periodStart(unit, wall)
	switch {
	case !ofClock && !ofCalendar:
		return value.Null(), invalid("cannot truncate to %.80q. The units are millennium, century, decade, year, weekYear, "+
			"quarter, month, week, day, hour, minute, second, millisecond and microsecond", unit)
	case hasDay(kind) && !hasDay(v.Kind()), !hasDay(kind) && !hasClock(v.Kind()):
		return value.Null(), mistyped("a %s cannot be truncated to a %s", v.Kind(), kind)
	case ofCalendar && !hasDay(kind), ofClock && unit != "day" && (!hasClock(kind) || !hasClock(v.Kind())):
		return value.Null(), invalid("a %s cannot be truncated to a %s by the unit %s", v.Kind(), kind, unit)
	case ofClock:
		start = midnight(wall.Date()).Add(sinceMidnight(wall).Truncate(size))
	}

	// Setting a smaller part of the fraction must not clear the part that truncating kept.
	switch {
	case size == time.Millisecond && !f.has(fMillisecond):
		f[fMillisecond] = value.Int(int64(start.Nanosecond() / 1e6))
	case size == time.Microsecond && !f.has(fMillisecond, fMicrosecond):
		f[fMicrosecond] = value.Int(int64(start.Nanosecond() / 1e3))
	}
	f[fDate], f[fTime] = value.Date(start), value.LocalTime(start)
	if f.has(fTimezone) || !hasZone(kind) {
		return f.build(kind, now)
	}
	if wall, err = f.wall(kind); err != nil {
		return value.Null(), err
	}
	zone := v.Time().Location()
	if kind == value.KindTime {
		zone = fixedAt(zone, v.Time())
	}
	return pack(kind, resolve(wall, zone, offsetOf(v.Time())))
}

func periodStart(unit string, wall time.Time) (time.Time, bool) {
	year, month, day := wall.Date()
	years := func(n int) time.Time { return midnight(year-(year%n+n)%n, time.January, 1) }
	switch unit {
	case "millennium":
		return years(1000), true
	case "century":
		return years(100), true
	case "decade":
		return years(10), true
	case "year":
		return years(1), true
	case "weekyear":
		year, _ = wall.ISOWeek()
		return weekYearStart(year), true
	case "quarter":
		return quarterStart(year, quarterOf(wall)), true
	case "month":
		return midnight(year, month, 1), true
	case "week":
		return midnight(year, month, day+1-weekday(wall)), true
	default:
		return wall, false
	}
}
