package bulk

import (
	"maps"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/merge"
	"github.com/settdb/sett/storage/internal/record"
	"github.com/settdb/sett/storage/internal/segment"
	"github.com/settdb/sett/storage/internal/snapshot"
	"github.com/settdb/sett/storage/internal/sorted"
	"github.com/settdb/sett/storage/internal/spill"
)

// Writer is one bulk load. One goroutine uses it at a time. After an error it can only be closed.
type Writer struct {
	source *snapshot.Source
	layout segment.Layout
	sink   merge.Sink

	open   [2]openSegment // by graph.Entity
	row    record.Row     // scratch
	sorter *sorter

	extent       *Extent
	shapes       map[uint64][]byte // of the segments of nodes that it has made, by number
	propertyKeys []graph.Token     // ascending
	counts       map[counts.Key]counts.Degree
}

// openSegment is the segment of records that is being filled. It has room for the ids from next up to end.
type openSegment struct {
	builder   *segment.RecordBuilder
	next, end graph.ID
	hasLarge  bool
}

// Config is what a bulk load works with.
type Config struct {
	Source *snapshot.Source
	Stage  merge.Stage
	// NewFile returns a temporary file.
	NewFile func() (spill.Temporary, error)
	// Memory is about how many bytes the sorting of edges may take.
	Memory int64
}

// New starts a bulk load. It does not close the stage.
func New(config Config) *Writer {
	layout := config.Source.Layout()
	w := &Writer{
		source: config.Source, layout: layout, sink: merge.Sink{Stage: config.Stage}, sorter: newSorter(layout, config),
		extent: newExtent(layout), shapes: map[uint64][]byte{}, counts: map[counts.Key]counts.Degree{},
	}
	for e := range w.open {
		w.open[e].builder = segment.NewRecordBuilder(graph.Entity(e))
	}
	return w
}

// Close releases the temporary file.
func (w *Writer) Close() { w.sorter.close() }

// AddNode adds a node. It keeps no slice.
func (w *Writer) AddNode(labels []graph.Token, fields []record.Field) (graph.ID, error) {
	w.row.Labels = labels
	return w.add(graph.Node, fields)
}

// AddRel adds a relationship. It keeps no slice.
func (w *Writer) AddRel(rel graph.Rel, fields []record.Field) (graph.ID, error) {
	for _, node := range [...]graph.ID{rel.Start, rel.End} {
		if !w.source.Issued(graph.Node, node) {
			return 0, missingEnd(node)
		}
	}
	w.row.Labels = codec.OneToken(rel.Type)
	w.row.Start, w.row.End = rel.Start, rel.End
	id, err := w.add(graph.Relationship, fields)
	if err != nil {
		return 0, err
	}
	return id, w.sorter.add(id, rel)
}

func missingEnd(node graph.ID) error {
	return status.Errorf(status.EntityNotFound, "node %d, which a new relationship is at, has been deleted or never existed", node)
}

// NextID returns the id that the next node, or the next relationship, will get.
func (w *Writer) NextID(e graph.Entity) (graph.ID, error) {
	s := &w.open[e]
	if s.next == s.end {
		if err := w.finishSegment(e); err != nil {
			return 0, err
		}
		s.next, s.end = w.layout.IDs(w.reserve(e))
		s.hasLarge = false
	}
	return s.next, nil
}

func (w *Writer) add(e graph.Entity, fields []record.Field) (graph.ID, error) {
	id, err := w.NextID(e)
	if err != nil {
		return 0, err
	}
	s := &w.open[e]
	if err := w.setFields(e, id, fields); err != nil {
		return 0, err
	}
	s.builder.Add(w.layout.Slot(id), &w.row)
	s.next++
	return id, nil
}

// reserve takes the next segment of which no id has been handed out.
func (w *Writer) reserve(e graph.Entity) uint64 {
	for {
		next := w.source.NextID[e].Load()
		number := w.layout.Count(next)
		if _, end := w.layout.IDs(number); w.source.NextID[e].CompareAndSwap(next, uint64(end)) {
			w.extent.created[e][number] = struct{}{}
			return number
		}
	}
}

// setFields gives the row its fields, and stores the large ones apart.
func (w *Writer) setFields(e graph.Entity, id graph.ID, fields []record.Field) error {
	// A later change encodes the record as a row, so it must fit in one.
	const mostKeyBytes, mostHeadBytes = 5, 32
	size := mostHeadBytes + mostKeyBytes*len(w.row.Labels)
	w.row.Fields = append(w.row.Fields[:0], fields...)
	for i := range w.row.Fields {
		f := &w.row.Fields[i]
		if record.GoesApart(len(f.Value), size) {
			if err := w.putLarge(e, id, *f); err != nil {
				return err
			}
			f.Value = codec.AppendNull(nil)
		}
		size += mostKeyBytes + len(f.Value)
	}
	return record.CheckSize(e, id, size, len(fields))
}

// finishSegment writes the parts of the open segment, if that has records, and keeps the rest for the last commit.
func (w *Writer) finishSegment(e graph.Entity) error {
	s := &w.open[e]
	if s.builder.Len() == 0 {
		return nil
	}
	id := segment.ID{Kind: segment.Records(e), Number: w.layout.Number(s.end - 1)}
	for key := range s.builder.Keys() {
		w.propertyKeys = sorted.Add(w.propertyKeys, key)
	}
	header, err := s.builder.Finish(segment.NewRewrite(id, nil, &w.sink))
	if err != nil {
		return err
	}
	w.rebase(id, header, false)
	if e == graph.Node {
		w.shapes[id.Number] = header.Shapes
	}
	return w.noteMembers(id, header)
}

func (w *Writer) rebase(id segment.ID, header *segment.Header, migrated bool) {
	write := changeset.Segment{ID: id, Header: header.Encode(id), Delta: segment.RebasedDelta(), Migrated: migrated}
	w.sink.Changes.Segments = append(w.sink.Changes.Segments, write)
}

// noteMembers adds the records of a new base to their labels or types.
func (w *Writer) noteMembers(id segment.ID, header *segment.Header) error {
	shapes, err := segment.DecodeShapes(id, header.Shapes)
	if err != nil {
		return err
	}
	first, _ := w.layout.IDs(id.Number)
	bitmaps := map[graph.Token]*idset.Bitmap{}
	for from, to := 0, 0; from < shapes.Len(); from = to {
		shape := shapes.At(from)
		for to < shapes.Len() && shapes.At(to) == shape {
			to++
		}
		for _, token := range append(codec.OneToken(graph.NoToken), shape.Labels...) {
			if bitmaps[token] == nil {
				bitmaps[token] = new(idset.Bitmap)
			}
			bitmaps[token].AddRange(first+graph.ID(from), first+graph.ID(to))
		}
	}
	for _, token := range slices.Sorted(maps.Keys(bitmaps)) {
		members := changeset.Members{Set: idset.Of(id.Kind.Entity(), token), Chunk: uint64(first) / idset.ChunkIDs, Bitmap: bitmaps[token].Encode()}
		w.sink.Changes.Members = append(w.sink.Changes.Members, members)
	}
	return nil
}
