package codec

import (
	"encoding/binary"
	"math"
	"sync"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// The first byte of a stored value. The numbers are part of the format.
const (
	tagNull = iota // as a property: the value is stored apart
	tagFalse
	tagTrue
	tagInt
	tagFloat
	tagString
	tagBytes
	tagList
	tagVector
	tagMap
	tagDate
	tagLocalTime
	tagTime
	tagLocalDateTime
	tagDateTime
	tagDuration
	tagPoint
)

// AppendNull appends the stored form of null.
func AppendNull(b []byte) []byte { return append(b, tagNull) }

const secondsPerDay = 24 * 60 * 60

// AppendValue appends the stored form of v, which every later release can read. It refuses nodes,
// relationships and paths.
func AppendValue(b []byte, v value.Value) ([]byte, error) {
	switch v.Kind() {
	case value.KindNull:
		return AppendNull(b), nil
	case value.KindBool:
		if v.Bool() {
			return append(b, tagTrue), nil
		}
		return append(b, tagFalse), nil
	case value.KindInt:
		return binary.AppendVarint(append(b, tagInt), v.Int()), nil
	case value.KindFloat:
		return appendFloat(append(b, tagFloat), v.Float()), nil
	case value.KindString:
		return AppendBytes(append(b, tagString), v.Text()), nil
	case value.KindBytes:
		return AppendBytes(append(b, tagBytes), v.Bytes()), nil
	case value.KindList:
		floats, packed := v.Vector()
		if !packed {
			return appendValues(AppendUint(append(b, tagList), v.Len()), v.List())
		}
		b = AppendUint(append(b, tagVector), len(floats))
		for _, f := range floats {
			b = binary.LittleEndian.AppendUint32(b, math.Float32bits(f))
		}
		return b, nil
	case value.KindMap:
		b = AppendUint(append(b, tagMap), v.Len())
		for _, key := range v.Keys() {
			b = AppendBytes(b, key)
		}
		return appendValues(b, v.Values())
	case value.KindDate:
		return binary.AppendVarint(append(b, tagDate), v.Time().Unix()/secondsPerDay), nil
	case value.KindLocalTime:
		return appendInstant(append(b, tagLocalTime), v.Time()), nil
	case value.KindTime:
		return appendZoned(append(b, tagTime), v.Time()), nil
	case value.KindLocalDateTime:
		return appendInstant(append(b, tagLocalDateTime), v.Time()), nil
	case value.KindDateTime:
		return AppendBytes(appendZoned(append(b, tagDateTime), v.Time()), v.ZoneName()), nil
	case value.KindDuration:
		d := v.Duration()
		b = append(b, tagDuration)
		for _, n := range [...]int64{d.Months, d.Days, d.Seconds, int64(d.Nanos)} {
			b = binary.AppendVarint(b, n)
		}
		return b, nil
	case value.KindPoint:
		p := v.Point()
		b = appendFloat(appendFloat(binary.AppendVarint(append(b, tagPoint), int64(p.SRID)), p.X), p.Y)
		if p.HasZ() {
			b = appendFloat(b, p.Z)
		}
		return b, nil
	}
	return nil, status.Errorf(status.TypeError,
		"a %s cannot be stored in a property. Store its id or its properties", v.Kind()).With(status.InvalidPropertyType)
}

func appendValues(b []byte, values []value.Value) (_ []byte, err error) {
	for i := 0; i < len(values) && err == nil; i++ {
		b, err = AppendValue(b, values[i])
	}
	return b, err
}

func appendFloat(b []byte, f float64) []byte {
	return binary.LittleEndian.AppendUint64(b, math.Float64bits(f))
}

func appendInstant(b []byte, t time.Time) []byte {
	return AppendUint(binary.AppendVarint(b, t.Unix()), t.Nanosecond())
}

func appendZoned(b []byte, t time.Time) []byte {
	_, offset := t.Zone()
	return binary.AppendVarint(appendInstant(b, t), int64(offset))
}

// DecodeValue reads what [AppendValue] wrote. The value may share data, which must not change after.
func DecodeValue(data []byte) (value.Value, error) {
	d := NewDecoder(data)
	v := d.Value()
	return v, d.Finish("a value")
}

// Value reads what [AppendValue] wrote.
func (d *Decoder) Value() value.Value {
	switch d.Byte() {
	case tagNull:
		return value.Null()
	case tagFalse:
		return value.Bool(false)
	case tagTrue:
		return value.Bool(true)
	case tagInt:
		return value.Int(d.Varint())
	case tagFloat:
		return value.Float(d.float())
	case tagString:
		return value.String(d.Text())
	case tagBytes:
		return value.Bytes(d.Bytes())
	case tagList:
		return value.List(d.values(d.Count())...)
	case tagVector:
		packed := d.Take(4 * d.Count())
		floats := make([]float32, len(packed)/4)
		for i := range floats {
			floats[i] = math.Float32frombits(binary.LittleEndian.Uint32(packed[4*i:]))
		}
		return value.Vector(floats)
	case tagMap:
		keys := make([]string, d.Count())
		for i := range keys {
			keys[i] = d.Text()
		}
		return value.SortedMap(keys, d.values(len(keys)))
	case tagDate:
		return value.Date(time.Unix(d.Varint()*secondsPerDay, 0).UTC())
	case tagLocalTime:
		return value.LocalTime(d.instant())
	case tagTime:
		return value.Time(d.zoned())
	case tagLocalDateTime:
		return value.LocalDateTime(d.instant())
	case tagDateTime:
		return value.DateTime(inRegion(d.zoned(), d.Text()))
	case tagDuration:
		return value.Duration{Months: d.Varint(), Days: d.Varint(), Seconds: d.Varint(), Nanos: int32(d.Varint())}.Value()
	case tagPoint:
		p := value.Point{SRID: int32(d.Varint()), X: d.float(), Y: d.float()}
		if p.HasZ() {
			p.Z = d.float()
		}
		return p.Value()
	}
	d.Fail()
	return value.Null()
}

func (d *Decoder) values(n int) []value.Value {
	values := make([]value.Value, n)
	for i := range values {
		values[i] = d.Value()
	}
	return values
}

func (d *Decoder) instant() time.Time { return time.Unix(d.Varint(), int64(d.Uvarint())).UTC() }

func (d *Decoder) zoned() time.Time { return d.instant().In(time.FixedZone("", int(d.Varint()))) }

var regions sync.Map // name to *time.Location

// inRegion moves t to a named zone. If the zone database has lost the name, t keeps its offset.
func inRegion(t time.Time, name string) time.Time {
	if name == "" {
		return t
	}
	if loc, ok := regions.Load(name); ok {
		return t.In(loc.(*time.Location))
	}
	name = string(append([]byte(nil), name...)) // not to keep the whole record alive
	loc, err := time.LoadLocation(name)
	if err != nil {
		return t
	}
	regions.Store(name, loc)
	return t.In(loc)
}
