package codec

import (
	"encoding/binary"
	"math"
	"time"

	"github.com/settdb/sett/cypher/value"
)

// Scale is a kind of value whose members each stand for one integer: booleans, integers, the bits of floats, the days of
// dates, or the nanoseconds of the times in one zone. A column of values on one scale is packed as integers.
type Scale struct {
	tag  byte
	zone string // what follows the instant in the stored form
}

// The scales of numbers.
var (
	IntScale   = Scale{tag: tagInt}
	FloatScale = Scale{tag: tagFloat}
)

// OnScale returns the scale of a stored value, and its place there. It reports false if the value has none. The scale shares stored.
func OnScale(stored []byte) (scale Scale, n int64, ok bool) {
	d := NewDecoder(stored)
	scale.tag = d.Byte()
	switch scale.tag {
	case tagFalse:
		scale.tag = tagTrue
	case tagTrue:
		n = 1
	case tagInt, tagDate:
		n = d.Varint()
	case tagFloat:
		n = int64(math.Float64bits(d.float()))
	case tagLocalTime, tagTime, tagLocalDateTime, tagDateTime:
		const mostSeconds = math.MaxInt64/int64(time.Second) - 1
		seconds := d.Varint()
		nanos := d.UintBelow(int(time.Second))
		scale.zone = AsString(d.Take(len(d.data)))
		if seconds > mostSeconds || seconds < -mostSeconds {
			return Scale{}, 0, false
		}
		n = seconds*int64(time.Second) + int64(nanos)
	default:
		return Scale{}, 0, false
	}
	return scale, n, d.Done()
}

// AppendStored undoes OnScale.
func (s Scale) AppendStored(b []byte, n int64) []byte {
	switch s.tag {
	case tagTrue:
		if n == 0 {
			return append(b, tagFalse)
		}
		return append(b, tagTrue)
	case tagInt, tagDate:
		return binary.AppendVarint(append(b, s.tag), n)
	case tagFloat:
		return binary.LittleEndian.AppendUint64(append(b, tagFloat), uint64(n))
	default:
		return append(appendInstant(append(b, s.tag), time.Unix(0, n)), s.zone...)
	}
}

// Append appends the stored form of the scale itself.
func (s Scale) Append(b []byte) []byte { return AppendBytes(append(b, s.tag), s.zone) }

// Scale reads what [Scale.Append] wrote, and returns with it the function that makes the value of an integer.
func (d *Decoder) Scale() (Scale, func(int64) value.Value) {
	s := Scale{tag: d.Byte(), zone: d.Text()}
	rest := NewDecoder(AsBytes(s.zone))
	valueOf := s.maker(&rest)
	if valueOf == nil || !rest.Done() {
		d.Fail()
	}
	return s, valueOf
}

// maker reads the zone, if the scale has one.
func (s Scale) maker(zone *Decoder) func(int64) value.Value {
	in := func(location *time.Location, kind func(time.Time) value.Value) func(int64) value.Value {
		return func(n int64) value.Value { return kind(time.Unix(0, n).In(location)) }
	}
	switch s.tag {
	case tagTrue:
		return func(n int64) value.Value { return value.Bool(n != 0) }
	case tagInt:
		return value.Int
	case tagFloat:
		return func(n int64) value.Value { return value.Float(math.Float64frombits(uint64(n))) }
	case tagDate:
		return func(n int64) value.Value { return value.Date(time.Unix(n*secondsPerDay, 0).UTC()) }
	case tagLocalTime:
		return in(time.UTC, value.LocalTime)
	case tagLocalDateTime:
		return in(time.UTC, value.LocalDateTime)
	case tagTime:
		return in(time.FixedZone("", int(zone.Varint())), value.Time)
	case tagDateTime:
		atOffset := time.Unix(0, 0).In(time.FixedZone("", int(zone.Varint())))
		return in(inRegion(atOffset, zone.Text()).Location(), value.DateTime)
	default:
		return nil
	}
}
