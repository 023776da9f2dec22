package sett

import (
	"time"

	"github.com/settdb/sett/cypher/value"
)

// Node is a node as a statement saw it.
type Node struct {
	ID         int64
	Labels     []string
	Properties map[string]any
}

// Relationship is a relationship as a statement saw it. Start and End are the ids of its nodes.
type Relationship struct {
	ID         int64
	Type       string
	Start, End int64
	Properties map[string]any
}

// Path is a walk: Relationships[i] joins Nodes[i] and Nodes[i+1], in either direction.
type Path struct {
	Nodes         []Node
	Relationships []Relationship
}

// Point is a place. Its SRID is 4326 (X is the longitude and Y the latitude), 4979 (the same, with a height Z),
// 7203 (Cartesian) or 9157 (Cartesian, with Z).
type Point struct {
	SRID    int32
	X, Y, Z float64
}

// Duration is an amount of time. Nanos is from 0 to 999,999,999, and is added to Seconds whatever their sign.
type Duration struct {
	Months, Days, Seconds int64
	Nanos                 int32
}

// Date is a day.
type Date struct {
	Year  int
	Month time.Month
	Day   int
}

// LocalTime is a time of day without a zone.
type LocalTime struct{ Hour, Minute, Second, Nanosecond int }

// Time is a time of day, at an offset in seconds east of UTC.
type Time struct {
	LocalTime
	Offset int
}

// LocalDateTime is a day and a time without a zone.
type LocalDateTime struct {
	Date
	LocalTime
}

// In returns the instant at which the clocks of a zone show t.
func (t LocalDateTime) In(zone *time.Location) time.Time {
	return time.Date(t.Year, t.Month, t.Day, t.Hour, t.Minute, t.Second, t.Nanosecond, zone)
}

// String returns ISO 8601.
func (d Duration) String() string { return d.value().String() }

// String returns ISO 8601.
func (d Date) String() string { return value.Date(LocalDateTime{Date: d}.In(time.UTC)).String() }

// String returns ISO 8601.
func (t LocalTime) String() string { return value.LocalTime(t.onEpoch().In(time.UTC)).String() }

// String returns ISO 8601.
func (t Time) String() string {
	return value.Time(t.onEpoch().In(time.FixedZone("", t.Offset))).String()
}

// String returns ISO 8601.
func (t LocalDateTime) String() string { return value.LocalDateTime(t.In(time.UTC)).String() }

func (d Duration) value() value.Value {
	return value.Duration{Months: d.Months, Days: d.Days, Seconds: d.Seconds, Nanos: d.Nanos}.Value()
}

func (t LocalTime) onEpoch() LocalDateTime { return LocalDateTime{Date{1970, time.January, 1}, t} }

func wallClock(t time.Time) LocalDateTime {
	return LocalDateTime{Date{t.Year(), t.Month(), t.Day()}, LocalTime{t.Hour(), t.Minute(), t.Second(), t.Nanosecond()}}
}
