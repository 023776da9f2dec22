package temporal

import (
	"math/big"
	"strings"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// Component returns v.key for an instant or a duration. The key's case does not matter.
func Component(v value.Value, key string) (value.Value, error) {
	kind := v.Kind()
	t := v.Time()
	name := strings.ToLower(key)
	if n, ok := dayComponent(t, name); ok && hasDay(kind) {
		return value.Int(int64(n)), nil
	}
	if n, ok := clockComponent(t, name); ok && hasClock(kind) {
		return value.Int(int64(n)), nil
	}
	switch {
	case kind == value.KindDuration:
		return durationComponent(v.Duration(), key, name)
	case !hasZone(kind):
	case name == "timezone" && v.ZoneName() != "":
		return value.String(v.ZoneName()), nil
	case name == "timezone" || name == "offset":
		text := value.Time(t).String()
		return value.String(text[strings.IndexAny(text, "Z+-"):]), nil
	case name == "offsetminutes":
		return value.Int(int64(offsetOf(t) / 60)), nil
	case name == "offsetseconds":
		return value.Int(int64(offsetOf(t))), nil
	case name == "epochseconds" && hasDay(kind):
		return value.Int(t.Unix()), nil
	case name == "epochmillis" && hasDay(kind):
		return inUnits(key, t.Unix(), int64(t.Nanosecond()), 1e3)
	}
	return value.Null(), noComponent(kind, key)
}

func noComponent(kind value.Kind, key string) error {
	return mistyped("a %s has no component %.80q", kind, key)
}

func dayComponent(t time.Time, name string) (int, bool) {
	switch name {
	case "year":
		return t.Year(), true
	case "quarter":
		return quarterOf(t), true
	case "month":
		return int(t.Month()), true
	case "week":
		_, week := t.ISOWeek()
		return week, true
	case "weekyear":
		year, _ := t.ISOWeek()
		return year, true
	case "day":
		return t.Day(), true
	case "ordinalday":
		return t.YearDay(), true
	case "dayofweek", "weekday":
		return weekday(t), true
	case "dayofquarter", "quarterday":
		return t.YearDay() - quarterStart(t.Year(), quarterOf(t)).YearDay() + 1, true
	default:
		return 0, false
	}
}

func clockComponent(t time.Time, name string) (int, bool) {
	switch name {
	case "hour":
		return t.Hour(), true
	case "minute":
		return t.Minute(), true
	case "second":
		return t.Second(), true
	case "millisecond":
		return t.Nanosecond() / 1e6, true
	case "microsecond":
		return t.Nanosecond() / 1e3, true
	case "nanosecond":
		return t.Nanosecond(), true
	default:
		return 0, false
	}
}

func durationComponent(d value.Duration, key, name string) (value.Value, error) {
	var n int64
	nanos := int64(d.Nanos)
	switch name {
	case "years":
		n = d.Months / 12
	case "quarters":
		n = d.Months / 3
	case "months":
		n = d.Months
	case "weeks":
		n = d.Days / 7
	case "days":
		n = d.Days
	case "hours":
		n = d.Seconds / 3600
	case "minutes":
		n = d.Seconds / 60
	case "seconds":
		n = d.Seconds
	case "milliseconds", "microseconds", "nanoseconds":
		return inUnits(key, d.Seconds, nanos, nanosPerSecond/durationUnits[name].size)
	case "quartersofyear":
		n = d.Months / 3 % 4
	case "monthsofquarter":
		n = d.Months % 3
	case "monthsofyear":
		n = d.Months % 12
	case "daysofweek":
		n = d.Days % 7
	case "minutesofhour":
		n = d.Seconds / 60 % 60
	case "secondsofminute":
		n = d.Seconds % 60
	case "millisecondsofsecond":
		n = nanos / 1e6
	case "microsecondsofsecond":
		n = nanos / 1e3
	case "nanosecondsofsecond":
		n = nanos
	default:
		return value.Null(), noComponent(value.KindDuration, key)
	}
	return value.Int(n), nil
}

// inUnits counts seconds and nanos in a unit of which a second has perSecond.
func inUnits(key string, seconds, nanos, perSecond int64) (value.Value, error) {
	n := big.NewInt(seconds)
	n.Mul(n, big.NewInt(perSecond)).Add(n, big.NewInt(nanos/(nanosPerSecond/perSecond)))
	if !n.IsInt64() {
		return value.Null(), status.Errorf(status.ArithmeticError, "`%s` is %s, which does not fit a 64-bit integer", key, n)
	}
	return value.Int(n.Int64()), nil
}
