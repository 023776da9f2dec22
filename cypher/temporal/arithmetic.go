package temporal

import (
	"time"

	"github.com/settdb/sett/cypher/value"
)

// Add returns an instant or a duration, plus d.
func Add(v value.Value, d value.Duration) (value.Value, error) { return shift(v, d, 1) }

// Subtract returns an instant or a duration, minus d.
func Subtract(v value.Value, d value.Duration) (value.Value, error) { return shift(v, d, -1) }

// shift moves by months, then days, then seconds. A time of day takes only the seconds, and a date
// only as many of them as make whole days.
func shift(v value.Value, d value.Duration, sign int64) (value.Value, error) {
	kind, t := v.Kind(), v.Time()
	switch {
	case kind == value.KindDuration:
		return addDurations(v.Duration(), d, sign)
	case !hasDay(kind):
		d = value.Duration{Seconds: d.Seconds % secondsPerDay, Nanos: d.Nanos}
	case beyond(d.Months, maxSeconds/secondsPerMonth) || beyond(d.Days, maxSeconds/secondsPerDay) || beyond(d.Seconds, maxSeconds):
		return value.Null(), outOfRange()
	case kind == value.KindDate:
		if d.Seconds < 0 && d.Nanos > 0 {
			d.Seconds++
		}
		d = value.Duration{Months: d.Months, Days: d.Days + d.Seconds/secondsPerDay}
	}
	t = plusDays(plusMonths(t, sign*d.Months), sign*d.Days)
	return pack(kind, time.Unix(t.Unix()+sign*d.Seconds, int64(t.Nanosecond())+sign*int64(d.Nanos)).In(t.Location()))
}

func beyond(n, bound int64) bool { return n > bound || n < -bound }

func plusMonths(t time.Time, months int64) time.Time {
	if months == 0 {
		return t
	}
	return resolve(addMonths(wallOf(t), int(months)), t.Location(), offsetOf(t))
}

func plusDays(t time.Time, days int64) time.Time {
	if days == 0 {
		return t
	}
	return resolve(wallOf(t).AddDate(0, 0, int(days)), t.Location(), offsetOf(t))
}
