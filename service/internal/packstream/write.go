package packstream

import (
	"encoding/binary"
	"math"
	"strconv"
	"time"

	"github.com/settdb/sett/cypher/value"
)

// Writer appends to Bytes. After the header of a list, map or structure, the caller writes its content.
type Writer struct {
	Dialect
	Bytes []byte
}

// Bool writes a boolean.
func (w *Writer) Bool(b bool) {
	if b {
		w.Bytes = append(w.Bytes, trueMarker)
	} else {
		w.Bytes = append(w.Bytes, falseMarker)
	}
}

// Int writes an integer in its shortest form.
func (w *Writer) Int(n int64) {
	switch {
	case n >= -16 && n <= math.MaxInt8:
		w.Bytes = append(w.Bytes, byte(n))
	case n == int64(int8(n)):
		w.Bytes = append(w.Bytes, int8Marker, byte(n))
	case n == int64(int16(n)):
		w.Bytes = binary.BigEndian.AppendUint16(append(w.Bytes, int16Marker), uint16(n))
	case n == int64(int32(n)):
		w.Bytes = binary.BigEndian.AppendUint32(append(w.Bytes, int32Marker), uint32(n))
	default:
		w.Bytes = binary.BigEndian.AppendUint64(append(w.Bytes, int64Marker), uint64(n))
	}
}

func (w *Writer) float(f float64) {
	w.Bytes = binary.BigEndian.AppendUint64(append(w.Bytes, floatMarker), math.Float64bits(f))
}

// String writes a string.
func (w *Writer) String(s string) {
	w.header(tinyString, string8, len(s))
	w.Bytes = append(w.Bytes, s...)
}

// Strings writes a list of strings.
func (w *Writer) Strings(items []string) {
	w.List(len(items))
	for _, s := range items {
		w.String(s)
	}
}

// List writes the header of a list.
func (w *Writer) List(items int) { w.header(tinyList, list8, items) }

// Map writes the header of a map.
func (w *Writer) Map(entries int) { w.header(tinyMap, map8, entries) }

// Struct writes the header of a structure of at most 15 fields.
func (w *Writer) Struct(tag byte, fields int) {
	w.Bytes = append(w.Bytes, tinyStruct|byte(fields), tag)
}

func (w *Writer) header(tiny, marker8 byte, size int) {
	switch {
	case size < 16 && tiny != 0:
		w.Bytes = append(w.Bytes, tiny|byte(size))
	case size <= math.MaxUint8:
		w.Bytes = append(w.Bytes, marker8, byte(size))
	case size <= math.MaxUint16:
		w.Bytes = binary.BigEndian.AppendUint16(append(w.Bytes, marker8+1), uint16(size))
	default:
		w.Bytes = binary.BigEndian.AppendUint32(append(w.Bytes, marker8+2), uint32(size))
	}
}

// Value writes any value.
func (w *Writer) Value(v value.Value) {
	switch v.Kind() {
	case value.KindNull:
		w.Bytes = append(w.Bytes, nullMarker)
	case value.KindBool:
		w.Bool(v.Bool())
	case value.KindInt:
		w.Int(v.Int())
	case value.KindFloat:
		w.float(v.Float())
	case value.KindString:
		w.String(v.Text())
	case value.KindBytes:
		w.header(0, bytes8, len(v.Bytes()))
		w.Bytes = append(w.Bytes, v.Bytes()...)
	case value.KindList:
		w.List(v.Len())
		for i := range v.Len() {
			w.Value(v.At(i))
		}
	case value.KindMap:
		w.entries(v)
	case value.KindNode:
		w.node(v.Node())
	case value.KindRelationship:
		w.relationship(v.Relationship())
	case value.KindPath:
		w.path(v.Path())
	case value.KindPoint:
		w.point(v.Point())
	case value.KindDuration:
		d := v.Duration()
		w.integers(durationTag, d.Months, d.Days, d.Seconds, int64(d.Nanos))
	default:
		w.temporal(v)
	}
}

func (w *Writer) entries(m value.Value) {
	keys, values := m.Keys(), m.Values()
	w.Map(len(keys))
	for i, key := range keys {
		w.String(key)
		w.Value(values[i])
	}
}

// entity starts a node or relationship, which has so many fields and then so many element ids.
func (w *Writer) entity(tag byte, id value.ID, fields, elementIDs int) {
	if w.ElementIDs {
		fields += elementIDs
	}
	w.Struct(tag, fields)
	w.Int(int64(id))
}

// elementIDs writes what the function elementId gives.
func (w *Writer) elementIDs(ids ...value.ID) {
	for i := 0; w.ElementIDs && i < len(ids); i++ {
		var buffer [20]byte
		digits := strconv.AppendUint(buffer[:0], uint64(ids[i]), 10)
		w.header(tinyString, string8, len(digits))
		w.Bytes = append(w.Bytes, digits...)
	}
}

func (w *Writer) node(n value.Node) {
	w.entity(nodeTag, n.ID, 3, 1)
	w.Strings(n.Labels)
	w.entries(n.Properties)
	w.elementIDs(n.ID)
}

func (w *Writer) relationship(r value.Relationship) {
	w.entity(relationshipTag, r.ID, 5, 3)
	w.Int(int64(r.Start))
	w.Int(int64(r.End))
	w.String(r.Type)
	w.entries(r.Properties)
	w.elementIDs(r.ID, r.Start, r.End)
}

// path writes each node and relationship once, and then the hops as places in those lists. Relationships
// count from 1, and are negative when the path goes against them.
func (w *Writer) path(elements []value.Value) {
	var distinct [2][]value.Value
	seen, places := [2]map[value.ID]int{{}, {}}, make([]int, len(elements))
	for i, e := range elements {
		place, known := seen[i%2][e.ID()]
		if !known {
			place = len(distinct[i%2])
			seen[i%2][e.ID()], distinct[i%2] = place, append(distinct[i%2], e)
		}
		places[i] = place
	}
	w.Struct(pathTag, 3)
	w.Value(value.List(distinct[0]...))
	w.List(len(distinct[1]))
	for _, e := range distinct[1] {
		r := e.Relationship()
		w.entity(unboundTag, r.ID, 3, 1)
		w.String(r.Type)
		w.entries(r.Properties)
		w.elementIDs(r.ID)
	}
	w.List(len(elements) - 1)
	for i := 1; i < len(elements); i += 2 {
		hop := int64(places[i] + 1)
		if elements[i].Relationship().Start != elements[i-1].ID() {
			hop = -hop
		}
		w.Int(hop)
		w.Int(int64(places[i+1]))
	}
}

func (w *Writer) point(p value.Point) {
	if p.HasZ() {
		w.Struct(point3DTag, 4)
	} else {
		w.Struct(point2DTag, 3)
	}
	w.Int(int64(p.SRID))
	w.float(p.X)
	w.float(p.Y)
	if p.HasZ() {
		w.float(p.Z)
	}
}

func (w *Writer) integers(tag byte, fields ...int64) {
	w.Struct(tag, len(fields))
	for _, n := range fields {
		w.Int(n)
	}
}

func (w *Writer) temporal(v value.Value) {
	const secondsPerDay = 24 * 60 * 60
	t := v.Time()
	_, offset := t.Zone()
	seconds, nanos := t.Unix(), int64(t.Nanosecond())
	wall := seconds + int64(offset)
	switch v.Kind() {
	case value.KindDate:
		w.integers(dateTag, seconds/secondsPerDay)
	case value.KindLocalTime:
		w.integers(localTimeTag, wall*int64(time.Second)+nanos)
	case value.KindTime:
		w.integers(timeTag, wall*int64(time.Second)+nanos, int64(offset))
	case value.KindLocalDateTime:
		w.integers(localDateTimeTag, seconds, nanos)
	default:
		var plain, zoned byte = dateTimeTag, zonedTag
		if !w.UTC {
			plain = legacyDateTimeTag
			zoned = legacyZonedTag
			seconds = wall
		}
		if v.ZoneName() == "" {
			w.integers(plain, seconds, nanos, int64(offset))
			return
		}
		w.Struct(zoned, 3)
		w.Int(seconds)
		w.Int(nanos)
		w.String(v.ZoneName())
	}
}
