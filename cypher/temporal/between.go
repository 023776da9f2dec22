package temporal

import (
	"time"

	"github.com/settdb/sett/cypher/value"
)

// Between returns the duration from one instant to another: whole months, whole days, and the rest.
func Between(a, b value.Value) value.Duration {
	from, to := align(a, b)
	var months, days int64
	if hasDay(a.Kind()) && hasDay(b.Kind()) {
		months = monthsUntil(from, to)
		from = plusMonths(from, months)
		days = daysUntil(from, to)
		from = plusDays(from, days)
	}
	d := secondsUntil(from, to)
	d.Months, d.Days = months, days
	return d
}

// InMonths returns the whole months from one instant to another.
func InMonths(a, b value.Value) value.Duration {
	return value.Duration{Months: monthsUntil(align(a, b))}
}

// InDays returns the whole days from one instant to another.
func InDays(a, b value.Value) value.Duration {
	if !hasDay(a.Kind()) || !hasDay(b.Kind()) {
		return value.Duration{}
	}
	return value.Duration{Days: daysUntil(align(a, b))}
}

// InSeconds returns the time from one instant to another, in seconds and their fraction.
func InSeconds(a, b value.Value) value.Duration { return secondsUntil(align(a, b)) }

// align gives each instant the day and zone that it lacks from the other.
func align(a, b value.Value) (from, to time.Time) { return complete(a, b), complete(b, a) }

func complete(v, other value.Value) time.Time {
	wall, zone := wallOf(v.Time()), v.Time().Location()
	if !hasDay(v.Kind()) {
		wall = midnight(other.Time().Date()).Add(sinceMidnight(wall))
	}
	if !hasZone(v.Kind()) {
		return resolve(wall, other.Time().Location(), noOffset)
	}
	return resolve(wall, zone, offsetOf(v.Time()))
}

// wholeDays returns from's day, and the last day on which from's clock is reached on the way to to.
func wholeDays(from, to time.Time) (first, last time.Time) {
	to = to.In(from.Location())
	first, last = midnight(from.Date()), midnight(to.Date())
	switch {
	case last.After(first) && sinceMidnight(to) < sinceMidnight(from):
		last = last.AddDate(0, 0, -1)
	case last.Before(first) && sinceMidnight(to) > sinceMidnight(from):
		last = last.AddDate(0, 0, 1)
	}
	return first, last
}

func daysUntil(from, to time.Time) int64 { return int64(daysBetween(wholeDays(from, to))) }

func monthsUntil(from, to time.Time) int64 {
	// With 32 days to every month, dividing drops a month that is not complete.
	position := func(t time.Time) int64 { return (int64(t.Year())*12+int64(t.Month()))*32 + int64(t.Day()) }
	first, last := wholeDays(from, to)
	return (position(last) - position(first)) / 32
}

func secondsUntil(from, to time.Time) value.Duration {
	return value.Duration{Seconds: to.Unix() - from.Unix(), Nanos: int32(to.Nanosecond() - from.Nanosecond())}
}
