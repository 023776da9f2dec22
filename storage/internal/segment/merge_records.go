package segment

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/column"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/record"
)

// Columns finds the parts of a base of records.
type Columns []columnPiece

type columnPiece struct {
	key  graph.Token
	last int32
}

// Columns returns the directory of the base's columns.
func (h *Header) Columns() Columns {
	columns := make(Columns, len(h.Parts))
	for i := range columns {
		columns[i] = columnPiece{h.Parts[i].Key, int32(h.Parts[i].Last)}
	}
	return columns
}

// Find returns the index of the only part that can have a slot's value for a key, or -1. It must stay small enough to be inlined.
func (c Columns) Find(key graph.Token, slot int) int {
	i := 0
	for i+8 < len(c) && c[i+8].key < key {
		i += 8
	}
	for ; i < len(c) && c[i].key <= key; i++ {
		if c[i].key == key && slot <= int(c[i].last) {
			return i
		}
	}
	return -1
}

// rowReader puts the records of a base together again.
type rowReader struct {
	id        ID
	shapes    Shapes
	directory Columns
	columns   []column.Column // by part
	values    []byte          // of the last row
}

func (s *Stored) newRowReader(disk kv.Snapshot, r *Rewrite) (*rowReader, error) {
	shapes, err := DecodeShapes(s.ID, s.Header.Shapes)
	if err != nil {
		return nil, err
	}
	rows := &rowReader{id: s.ID, shapes: shapes, directory: s.Header.Columns(), columns: make([]column.Column, len(s.Header.Parts))}
	for i, p := range s.Header.Parts {
		data, err := p.Read(disk, s.ID)
		if err != nil {
			return nil, err
		}
		if !rows.columns[i].Decode(data) {
			return nil, p.damaged(s.ID, "cannot be decoded")
		}
		if p.Inline == nil {
			r.same[p.Sum] = oldPart{p, data}
		}
	}
	return rows, nil
}

// read fills row, which is valid until the next call. It reports false if the columns lack what the slot's shape calls for.
func (r *rowReader) read(row *record.Row, slot int) bool {
	shape := r.shapes.At(slot)
	row.Labels = append(row.Labels[:0], shape.Labels...)
	row.Fields = row.Fields[:0]
	r.values = r.values[:0]
	for _, key := range shape.Keys {
		start := len(r.values)
		if i := r.directory.Find(key, slot); i >= 0 {
			r.values = r.columns[i].AppendStored(r.values, slot)
		}
		if len(r.values) == start {
			return false
		}
		row.Fields = append(row.Fields, record.Field{Key: key, Value: r.values[start:]})
	}
	if shape.HasRest() && !spreadRest(row) {
		return false
	}
	return r.id.Kind == Nodes || r.end(&row.Start, StartColumn, slot) && r.end(&row.End, EndColumn, slot)
}

func (r *rowReader) end(node *graph.ID, key graph.Token, slot int) bool {
	i := r.directory.Find(key, slot)
	if i < 0 {
		return false
	}
	n, found := r.columns[i].Integer(slot)
	*node = graph.ID(n)
	return found
}

// spreadRest replaces the first field, which is of RestColumn, by those that it holds.
func spreadRest(row *record.Row) bool {
	rest, err := codec.DecodeValue(row.Fields[0].Value)
	d := codec.NewDecoder(rest.Bytes())
	row.Fields = record.DecodeFields(slices.Delete(row.Fields, 0, 1), &d)
	slices.SortFunc(row.Fields, func(a, b record.Field) int { return cmp.Compare(a.Key, b.Key) })
	return err == nil && d.Done()
}

// Incomplete is the error for a record of the segment whose columns lack what its shape calls for.
func (id ID) Incomplete(entity graph.ID) error {
	return id.Damaged("a column", fmt.Sprintf("lacks a value of %s %d", id.Kind.Entity(), entity))
}

func (s *Stored) mergeRecords(disk kv.Snapshot, sink Sink) (*Header, Weight, error) {
	changed := make([][]byte, 1<<s.Layout.Bits)
	changes := 0
	for _, d := range s.Deltas {
		err := d.EachRecord(s.ID, s.Layout, func(slot int, data []byte) {
			changed[slot] = data
			changes++
		})
		if err != nil {
			return nil, Weight{}, err
		}
	}
	rewrite := NewRewrite(s.ID, s.Header, sink)
	base, err := s.newRowReader(disk, rewrite)
	if err != nil {
		return nil, Weight{}, err
	}
	e := s.ID.Kind.Entity()
	first, _ := s.Layout.IDs(s.ID.Number)
	builder := NewRecordBuilder(e)
	var row record.Row
	for slot, data := range changed {
		id := first + graph.ID(slot)
		switch {
		case len(data) > 0:
			if err := row.Decode(e, id, data); err != nil {
				return nil, Weight{}, err
			}
		case data != nil || !base.shapes.At(slot).Exists:
			continue
		case !base.read(&row, slot):
			return nil, Weight{}, s.ID.Incomplete(id)
		}
		builder.Add(slot, &row)
	}
	next, err := builder.Finish(rewrite)
	return next, s.Weight(changes), err
}
