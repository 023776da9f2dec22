package wire

import (
	"time"

	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
)

const secondsPerDay = 24 * 60 * 60

// Encode returns v as a message. The two share their strings, bytes and vectors.
func Encode(v value.Value) *settv1.Value {
	m := new(settv1.Value)
	encode(m, v)
	return m
}

// EncodeAll returns the items as messages.
func EncodeAll(items []value.Value) []*settv1.Value {
	block, messages := make([]settv1.Value, len(items)), make([]*settv1.Value, len(items))
	for i, item := range items {
		messages[i] = &block[i]
		encode(messages[i], item)
	}
	return messages
}

// EncodeMap returns the entries of a map as messages.
func EncodeMap(v value.Value) map[string]*settv1.Value {
	keys, values := v.Keys(), v.Values()
	block, entries := make([]settv1.Value, len(keys)), make(map[string]*settv1.Value, len(keys))
	for i, key := range keys {
		encode(&block[i], values[i])
		entries[key] = &block[i]
	}
	return entries
}

func encode(m *settv1.Value, v value.Value) {
	switch v.Kind() {
	case value.KindNull:
		m.Kind = &settv1.Value_NullValue{}
	case value.KindBool:
		m.Kind = &settv1.Value_BoolValue{BoolValue: v.Bool()}
	case value.KindInt:
		m.Kind = &settv1.Value_IntValue{IntValue: v.Int()}
	case value.KindFloat:
		m.Kind = &settv1.Value_FloatValue{FloatValue: v.Float()}
	case value.KindString:
		m.Kind = &settv1.Value_StringValue{StringValue: v.Text()}
	case value.KindBytes:
		m.Kind = &settv1.Value_BytesValue{BytesValue: v.Bytes()}
	case value.KindList:
		if floats, packed := v.Vector(); packed {
			m.Kind = &settv1.Value_VectorValue{VectorValue: &settv1.Vector{Values: floats}}
		} else {
			m.Kind = &settv1.Value_ListValue{ListValue: &settv1.ListValue{Values: EncodeAll(v.List())}}
		}
	case value.KindMap:
		m.Kind = &settv1.Value_MapValue{MapValue: &settv1.MapValue{Entries: EncodeMap(v)}}
	case value.KindNode:
		m.Kind = &settv1.Value_NodeValue{NodeValue: encodeNode(v.Node())}
	case value.KindRelationship:
		m.Kind = &settv1.Value_RelationshipValue{RelationshipValue: encodeRelationship(v.Relationship())}
	case value.KindPath:
		m.Kind = &settv1.Value_PathValue{PathValue: encodePath(v.Path())}
	case value.KindDate:
		m.Kind = &settv1.Value_DateValue{DateValue: &settv1.Date{EpochDays: v.Time().Unix() / secondsPerDay}}
	case value.KindTime:
		t := v.Time()
		m.Kind = &settv1.Value_TimeValue{TimeValue: &settv1.Time{NanosOfDay: nanosOfDay(t), OffsetSeconds: offsetOf(t)}}
	case value.KindLocalTime:
		m.Kind = &settv1.Value_LocalTimeValue{LocalTimeValue: &settv1.LocalTime{NanosOfDay: nanosOfDay(v.Time())}}
	case value.KindDateTime:
		t := v.Time()
		m.Kind = &settv1.Value_DateTimeValue{DateTimeValue: &settv1.DateTime{
			EpochSeconds: t.Unix(), Nanos: int32(t.Nanosecond()), OffsetSeconds: offsetOf(t), Zone: v.ZoneName(),
		}}
	case value.KindLocalDateTime:
		t := v.Time()
		m.Kind = &settv1.Value_LocalDateTimeValue{LocalDateTimeValue: &settv1.LocalDateTime{
			EpochSeconds: t.Unix(), Nanos: int32(t.Nanosecond()),
		}}
	case value.KindDuration:
		d := v.Duration()
		m.Kind = &settv1.Value_DurationValue{DurationValue: &settv1.Duration{
			Months: d.Months, Days: d.Days, Seconds: d.Seconds, Nanos: d.Nanos,
		}}
	case value.KindPoint:
		m.Kind = &settv1.Value_PointValue{PointValue: encodePoint(v.Point())}
	default:
		panic("wire: no message for a value of the kind " + v.Kind().String())
	}
}

func encodeNode(n value.Node) *settv1.Node {
	return &settv1.Node{Id: int64(n.ID), Labels: n.Labels, Properties: EncodeMap(n.Properties)}
}

func encodeRelationship(r value.Relationship) *settv1.Relationship {
	return &settv1.Relationship{
		Id: int64(r.ID), Type: r.Type, Start: int64(r.Start), End: int64(r.End), Properties: EncodeMap(r.Properties),
	}
}

func encodePath(elements []value.Value) *settv1.Path {
	p := new(settv1.Path)
	for i, e := range elements {
		if i%2 == 0 {
			p.Nodes = append(p.Nodes, encodeNode(e.Node()))
		} else {
			p.Relationships = append(p.Relationships, encodeRelationship(e.Relationship()))
		}
	}
	return p
}

func encodePoint(p value.Point) *settv1.Point {
	m := &settv1.Point{Srid: p.SRID, X: p.X, Y: p.Y}
	if p.HasZ() {
		m.Z = &p.Z
	}
	return m
}

func nanosOfDay(t time.Time) int64 {
	h, m, s := t.Clock()
	return int64((h*60+m)*60+s)*1e9 + int64(t.Nanosecond())
}

func offsetOf(t time.Time) int32 {
	_, offset := t.Zone()
	return int32(offset)
}
