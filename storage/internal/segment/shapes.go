package segment

import (
	"bytes"
	"math"
	"slices"
	"unsafe"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/bitpack"
	"github.com/settdb/sett/storage/internal/codec"
)

// The columns that are not of a property. Their numbers are part of the format, and no token reaches them.
const (
	// RestColumn has, for each record, those of its properties whose keys have no column: what record.AppendFields wrote, as bytes.
	RestColumn  graph.Token = 0
	StartColumn graph.Token = math.MaxUint32 - 1
	EndColumn   graph.Token = math.MaxUint32
)

// Shape is what many records have in common: their labels or type, and the columns in which they have a value.
type Shape struct {
	labelBits uint64 // the labels with tokens below 64
	Labels    []graph.Token
	// Keys ascend. They can start with RestColumn, and do not have the ends of a relationship.
	Keys   []graph.Token
	Exists bool
}

// Absent is the shape of a slot that has no record.
var Absent = new(Shape)

// NewShape returns the shape of records that exist. It keeps both slices.
func NewShape(labels, keys []graph.Token) *Shape {
	s := &Shape{Labels: labels, Keys: keys, Exists: true}
	for _, l := range labels {
		s.labelBits |= 1 << l
	}
	return s
}

// Has reports whether the records have a label or type.
func (s *Shape) Has(label graph.Token) bool {
	if label < 64 {
		return s.labelBits>>label&1 != 0
	}
	return slices.Contains(s.Labels, label)
}

// HasRest reports whether the records have a value in RestColumn.
func (s *Shape) HasRest() bool { return len(s.Keys) > 0 && s.Keys[0] == RestColumn }

// Bytes returns the memory that the shape takes.
func (s *Shape) Bytes() int64 { return int64(unsafe.Sizeof(*s)) + 4*int64(len(s.Labels)+len(s.Keys)) }

// Shapes gives the shape of each slot of a base. The stored form is the number of slots, the distinct shapes, and a packed
// code for each slot: 0 for none, and otherwise the shape's place from 1.
type Shapes struct {
	slots    int
	codes    bitpack.Ints
	distinct []*Shape // by code
}

// DecodeShapes reads [Header.Shapes].
func DecodeShapes(id ID, data []byte) (Shapes, error) {
	if len(data) == 0 {
		return Shapes{}, nil
	}
	d := codec.NewDecoder(data)
	s := Shapes{slots: d.UintBelow(bitpack.MaxSlots + 1), distinct: []*Shape{Absent}}
	for n := d.Count(); n > 0 && !d.Failed(); n-- {
		shape := NewShape(d.Tokens(), d.Tokens())
		if id.Kind == Relationships && len(shape.Labels) != 1 {
			d.Fail()
		}
		s.distinct = append(s.distinct, shape)
	}
	s.codes = bitpack.DecodeInts(&d, s.slots)
	if !d.Done() || !s.codes.AllBelow(s.slots, uint64(len(s.distinct))) {
		return Shapes{}, id.Damaged("the header", "cannot be decoded")
	}
	return s, nil
}

// At returns the shape of a slot. It must stay small enough to be inlined.
func (s *Shapes) At(slot int) *Shape {
	if slot >= s.slots {
		return Absent
	}
	return s.distinct[s.codes.At(slot)]
}

// Len returns the number of slots up to the last that has a record.
func (s *Shapes) Len() int { return s.slots }

// Bytes returns the memory that the shapes take beyond the data that they were decoded from.
func (s *Shapes) Bytes() (n int64) {
	for _, shape := range s.distinct {
		n += 8 + shape.Bytes()
	}
	return n
}

// shapeEncoder collects the shapes of ascending slots.
type shapeEncoder struct {
	codes    []uint64
	known    map[string]uint64 // by stored form
	distinct []byte
	last     []byte // the stored form of the last slot's shape
	scratch  []byte
}

func (e *shapeEncoder) add(slot int, labels, keys []graph.Token) {
	e.scratch = codec.AppendTokens(codec.AppendTokens(e.scratch[:0], labels), keys)
	var code uint64
	if bytes.Equal(e.scratch, e.last) {
		code = e.codes[len(e.codes)-1]
	} else {
		code = e.codeOf(e.scratch)
		e.scratch, e.last = e.last, e.scratch
	}
	for len(e.codes) < slot {
		e.codes = append(e.codes, 0)
	}
	e.codes = append(e.codes, code)
}

func (e *shapeEncoder) codeOf(stored []byte) uint64 {
	code, found := e.known[string(stored)]
	if !found {
		if e.known == nil {
			e.known = map[string]uint64{}
		}
		code = uint64(len(e.known) + 1)
		e.known[string(stored)] = code
		e.distinct = append(e.distinct, stored...)
	}
	return code
}

func (e *shapeEncoder) encode() []byte {
	if len(e.codes) == 0 {
		return nil
	}
	b := codec.AppendUint(nil, len(e.codes))
	b = codec.AppendUint(b, len(e.known))
	return bitpack.AppendInts(append(b, e.distinct...), e.codes)
}
