package packstream

import (
	"math"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

// shapes spells the fields of each structure that can be a parameter: i for an integer, f for a float and s
// for a string.
var shapes = map[byte]string{
	dateTag: "i", timeTag: "ii", localTimeTag: "i", localDateTimeTag: "ii", durationTag: "iiii",
	dateTimeTag: "iii", zonedTag: "iis", legacyDateTimeTag: "iii", legacyZonedTag: "iis",
	point2DTag: "iff", point3DTag: "ifff",
}

var fieldKinds = map[byte]value.Kind{'i': value.KindInt, 'f': value.KindFloat, 's': value.KindString}

// structure returns the value that a structure stands for. Package wire checks its ranges, so that every
// door accepts the same values.
func (r *reader) structure(tag byte, fields []value.Value) value.Value {
	const boxBytes = 64
	r.charge(boxBytes)
	var v value.Value
	var err error
	switch tag {
	case nodeTag, relationshipTag, unboundTag, pathTag:
		err = status.Errorf(status.RequestInvalidFormat, wire.NotAParameter)
	default:
		r.checkShape(tag, fields)
		v, err = wire.Decode(message(tag, fields))
	}
	if r.refused == nil {
		r.refused = err
	}
	return v
}

func (r *reader) checkShape(tag byte, fields []value.Value) {
	shape, known := shapes[tag]
	if r.dialect.UTC && (tag == legacyDateTimeTag || tag == legacyZonedTag) || !r.dialect.UTC && (tag == dateTimeTag || tag == zonedTag) || !known {
		malformed("this version of Bolt has no structure 0x%02X", tag)
	}
	if len(fields) != len(shape) {
		malformed("the structure %q has %d fields, not %d", tag, len(shape), len(fields))
	}
	for i, field := range fields {
		if want := fieldKinds[shape[i]]; field.Kind() != want {
			malformed("field %d of the structure %q is of type %s, not %s", i, tag, want, field.Kind())
		}
	}
}

// narrow keeps a number that is out of range out of range.
func narrow(v value.Value) int32 { return int32(min(max(v.Int(), math.MinInt32), math.MaxInt32)) }

func message(tag byte, f []value.Value) *settv1.Value {
	m := &settv1.Value{}
	switch tag {
	case dateTag:
		m.Kind = &settv1.Value_DateValue{DateValue: &settv1.Date{EpochDays: f[0].Int()}}
	case timeTag:
		m.Kind = &settv1.Value_TimeValue{TimeValue: &settv1.Time{NanosOfDay: f[0].Int(), OffsetSeconds: narrow(f[1])}}
	case localTimeTag:
		m.Kind = &settv1.Value_LocalTimeValue{LocalTimeValue: &settv1.LocalTime{NanosOfDay: f[0].Int()}}
	case localDateTimeTag:
		m.Kind = &settv1.Value_LocalDateTimeValue{LocalDateTimeValue: &settv1.LocalDateTime{EpochSeconds: f[0].Int(), Nanos: narrow(f[1])}}
	case durationTag:
		m.Kind = &settv1.Value_DurationValue{DurationValue: duration(f)}
	case point2DTag, point3DTag:
		p := &settv1.Point{Srid: narrow(f[0]), X: f[1].Float(), Y: f[2].Float()}
		if tag == point3DTag {
			p.Z = new(f[3].Float())
		}
		m.Kind = &settv1.Value_PointValue{PointValue: p}
	default:
		m.Kind = &settv1.Value_DateTimeValue{DateTimeValue: dateTime(tag, f)}
	}
	return m
}

// duration carries the nanoseconds into the seconds, since some drivers give both the same sign.
func duration(f []value.Value) *settv1.Duration {
	d := &settv1.Duration{Months: f[0].Int(), Days: f[1].Int(), Seconds: f[2].Int(), Nanos: narrow(f[3])}
	carry, nanos := f[3].Int()/1e9, f[3].Int()%1e9
	if nanos < 0 {
		carry, nanos = carry-1, nanos+1e9
	}
	if sum := d.Seconds + carry; sum >= d.Seconds == (carry >= 0) {
		d.Seconds, d.Nanos = sum, int32(nanos)
	}
	return d
}

func dateTime(tag byte, f []value.Value) *settv1.DateTime {
	m := &settv1.DateTime{EpochSeconds: f[0].Int(), Nanos: narrow(f[1]), OffsetSeconds: narrow(f[2]), Zone: f[2].Text()}
	if f[2].Kind() == value.KindString && m.Zone == "" {
		malformed("a datetime has an empty time zone")
	}
	const beyondCalendar = 1 << 56
	if tag == dateTimeTag || tag == zonedTag || m.EpochSeconds > beyondCalendar || m.EpochSeconds < -beyondCalendar {
		return m
	}
	if zone, known := value.Region(m.Zone); tag == legacyZonedTag && known {
		m.EpochSeconds = instantOf(m.EpochSeconds, zone)
	} else {
		m.EpochSeconds -= int64(m.OffsetSeconds)
	}
	return m
}

// instantOf returns when the clocks of a zone show wall. A time that they show twice is the earlier, and
// one that they skip moves forward, as in datetime().
func instantOf(wall int64, zone *time.Location) int64 {
	const day = 24 * 60 * 60
	offsetAt := func(seconds int64) int64 {
		_, offset := time.Unix(seconds, 0).In(zone).Zone()
		return int64(offset)
	}
	before, after := offsetAt(wall-day), offsetAt(wall+day)
	if offsetAt(wall-before) != before && offsetAt(wall-after) == after {
		return wall - after
	}
	return wall - before
}
