package changelog

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/damage"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/segment"
)

// createdMark starts a part of the log that stands for all the records of a segment which a bulk load has created. The segment's
// number, its first id and its shapes follow. No summary starts with it.
const createdMark = 0xff

func encodeCreated(s *changeset.Segment, layout segment.Layout) ([]byte, error) {
	header, err := segment.DecodeHeader(s.ID, s.Header)
	if err != nil {
		return nil, err
	}
	first, _ := layout.IDs(s.ID.Number)
	part := codec.AppendUint([]byte{createdMark, byte(s.ID.Kind)}, s.ID.Number)
	return append(codec.AppendUint(part, first), header.Shapes...), nil
}

// yieldCreated reports whether to go on.
func yieldCreated(at hlc.Timestamp, part []byte, yield func(Entry, error) bool) bool {
	d := codec.NewDecoder(part[1:])
	id := segment.ID{Kind: segment.Kind(d.Below(byte(segment.Edges))), Number: d.Uvarint()}
	first := d.ID()
	shapes, err := segment.DecodeShapes(id, d.Rest())
	if err != nil || d.Failed() {
		yield(Entry{}, damage.Errorf("the change log cannot be decoded"))
		return false
	}
	for slot := range shapes.Len() {
		shape := shapes.At(slot)
		summary := changeset.Summary{ID: first + graph.ID(slot), Entity: id.Kind.Entity(), Exists: true, After: shape.Labels}
		if shape.Exists && !yield(Entry{Timestamp: at, Summary: summary}, nil) {
			return false
		}
	}
	return true
}
