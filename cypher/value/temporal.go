package value

import (
	"time"
	"unsafe"
)

// Date returns the calendar day that t shows in its own zone.
func Date(t time.Time) Value {
	y, m, d := t.Date()
	return instant(KindDate, time.Date(y, m, d, 0, 0, 0, 0, time.UTC))
}

// LocalTime returns the time of day that t shows in its own zone, without the zone.
func LocalTime(t time.Time) Value { return instant(KindLocalTime, clockOf(t, time.UTC)) }

// Time returns the time of day that t shows in its own zone, with that zone's offset at t.
func Time(t time.Time) Value {
	_, offset := t.Zone()
	return instant(KindTime, clockOf(t, offsetZone(offset)))
}

// LocalDateTime returns the day and time that t shows in its own zone, without the zone.
func LocalDateTime(t time.Time) Value {
	y, m, d := t.Date()
	h, mi, s := t.Clock()
	return instant(KindLocalDateTime, time.Date(y, m, d, h, mi, s, t.Nanosecond(), time.UTC))
}

// DateTime returns the instant t with its zone. A location from [time.LoadLocation] keeps its name.
// [time.UTC], [time.Local] and a [time.FixedZone] become a plain offset.
func DateTime(t time.Time) Value {
	return instant(KindDateTime, t.In(zoneOf(t)).Round(0))
}

// Time returns what a date, time or datetime holds. A date is at midnight, a time of day is on
// 1 January 1970, and a kind that has no zone is in UTC.
func (v Value) Time() time.Time {
	if k := v.Kind(); k < KindDate || k > KindLocalDateTime {
		return time.Time{}
	}
	return *(*time.Time)(v.ptr)
}

// ZoneName returns the IANA name of a datetime's zone, or "" if it has only an offset.
func (v Value) ZoneName() string {
	if loc := v.Time().Location(); loc != time.UTC {
		return loc.String()
	}
	return ""
}

func instant(k Kind, t time.Time) Value { return tagged(k, unsafe.Pointer(&t), 0) }

func clockOf(t time.Time, loc *time.Location) time.Time {
	h, m, s := t.Clock()
	return time.Date(1970, time.January, 1, h, m, s, t.Nanosecond(), loc)
}

// Duration is an amount of time. Months and days are apart from seconds because their length varies.
type Duration struct {
	Months, Days, Seconds int64
	Nanos                 int32 // from 0 to 999,999,999 in a Value
}

// Value returns d as a Value. Nanos outside their range overflow into the seconds.
func (d Duration) Value() Value {
	d.Seconds += int64(d.Nanos / 1e9)
	d.Nanos %= 1e9
	if d.Nanos < 0 {
		d.Nanos += 1e9
		d.Seconds--
	}
	return tagged(KindDuration, unsafe.Pointer(&d), 0)
}

// Duration returns the duration that v holds.
func (v Value) Duration() Duration {
	if d := boxed[Duration](v, KindDuration); d != nil {
		return *d
	}
	return Duration{}
}
