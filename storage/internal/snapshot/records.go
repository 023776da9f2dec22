package snapshot

import (
	"slices"
	"unsafe"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/column"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/record"
	"github.com/settdb/sett/storage/internal/segment"
)

// records is a segment of nodes or of relationships.
type records struct {
	base
	versions overlay[version]
	columns  segment.Columns
	shapes   segment.Shapes

	// These belong to whoever appends. The shapes of versions have labels alone.
	known map[string]*segment.Shape // by stored form
	last  *segment.Shape            // the one that was used last, or nil
	row   record.Row
}

// version is a record from one commit on.
type version struct {
	at    hlc.Timestamp
	older *version // nil for the base
	shape *segment.Shape
	data  []byte // as record.Encode wrote it; empty if the record is gone
}

type cachedColumn struct {
	cache.Entry
	column.Column
}

func newRecords(id segment.ID, header *segment.Header) (*base, error) {
	shapes, err := segment.DecodeShapes(id, header.Shapes)
	s := &records{columns: header.Columns(), shapes: shapes}
	s.Size = int64(unsafe.Sizeof(*s)) + 8*int64(len(s.columns)) + shapes.Bytes()
	return &s.base, err
}

func (s *records) append(d segment.Delta) (int64, error) {
	size := int64(len(d.Changes))
	sound := true
	count := 0
	if err := d.EachRecord(s.id, s.layout, func(int, []byte) { count++ }); err != nil {
		return 0, err
	}
	room := make([]version, count)
	err := d.EachRecord(s.id, s.layout, func(slot int, data []byte) {
		next := &room[0]
		room = room[1:]
		*next = version{at: d.At, older: s.versions.get(slot), shape: segment.Absent, data: data}
		if len(data) > 0 {
			head := codec.NewDecoder(data)
			s.row.DecodeHead(s.id.Kind.Entity(), &head)
			sound = sound && !head.Failed()
			size += s.shapeVersion(next, s.row.Labels)
		}
		size += int64(unsafe.Sizeof(*next)) + s.versions.set(slot, next)
		s.changes++
	})
	if !sound {
		return size, s.id.Damaged("a delta", "cannot be decoded")
	}
	return size, err
}

// shapeVersion gives a version the shape of some labels, and returns the bytes that this took.
func (s *records) shapeVersion(v *version, labels []graph.Token) int64 {
	const mapBytes = 96
	if s.last != nil && slices.Equal(s.last.Labels, labels) {
		v.shape = s.last
		return 0
	}
	defer func() { s.last = v.shape }()
	var room [32]byte
	stored := codec.AppendTokens(room[:0], labels)
	v.shape = s.known[string(stored)]
	if v.shape != nil {
		return 0
	}
	if s.known == nil {
		s.known = map[string]*segment.Shape{}
	}
	v.shape = segment.NewShape(slices.Clip(slices.Clone(labels)), nil)
	s.known[string(stored)] = v.shape
	return mapBytes + v.shape.Bytes()
}

// versionAt returns the version of a slot in a snapshot, or nil if that is in the base.
func (s *records) versionAt(slot int, at hlc.Timestamp) *version {
	v := s.versions.get(slot)
	for v != nil && v.at > at {
		v = v.older
	}
	return v
}

// shapeAt returns the shape of a slot in a snapshot.
func (s *records) shapeAt(slot int, at hlc.Timestamp) *segment.Shape {
	if s.versions.has(slot) {
		if v := s.versionAt(slot, at); v != nil {
			return v.shape
		}
	}
	return s.shapes.At(slot)
}

// recordsOf returns the segment that has the record of an id.
func (v *View) recordsOf(e graph.Entity, id graph.ID) (*records, error) {
	if s := v.warm(segment.Kind(e), id); s != nil {
		return cache.As[records](s), nil
	}
	s, err := v.fetch(segment.Kind(e), id)
	return cache.As[records](s), err
}

// column returns the column that can have a slot's value for a key, or nil if there is none.
func (v *View) column(s *records, key graph.Token, slot int) (*cachedColumn, error) {
	i := s.columns.Find(key, slot)
	if i < 0 {
		return nil, nil
	}
	if e := s.Children[i].Load(); e != nil {
		e.Touch()
		return cache.As[cachedColumn](e), nil
	}
	if e := v.memo[memoKey{slot: &s.Children[i]}]; e != nil {
		return cache.As[cachedColumn](e), nil
	}
	c := new(cachedColumn)
	// A value that shares a column keeps all of it in memory. That costs nothing while the cache does too.
	c.Copies = !v.resident.cache.HasRoom(int64(s.header.Parts[i].Size))
	return c, v.readPart(&s.base, i, &c.Entry, &c.Column)
}
