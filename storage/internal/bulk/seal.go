package bulk

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/segment"
	"github.com/settdb/sett/storage/internal/snapshot"
)

// Flush ends the adding of records.
func (w *Writer) Flush() error {
	if err := w.finishSegment(graph.Node); err != nil {
		return err
	}
	if err := w.finishSegment(graph.Relationship); err != nil {
		return err
	}
	return w.sorter.finish()
}

// LinksStored reports, after Flush, whether the load adds edges at nodes that it has not created.
func (w *Writer) LinksStored() bool {
	for number := range w.sorter.segments {
		if w.shapes[number] == nil {
			return true
		}
	}
	return false
}

// Seal writes the edges. Call it after Flush, with a view of the newest commit.
func (w *Writer) Seal(ctx context.Context, view *snapshot.View) error {
	ends, err := w.sorter.merged()
	if err != nil {
		return err
	}
	for _, number := range slices.Sorted(maps.Keys(w.sorter.segments)) {
		if err := ctx.Err(); err != nil {
			return status.Of(err)
		}
		id := segment.ID{Kind: segment.Edges, Number: number}
		edges := &segmentEnds{ends: ends, number: number}
		if w.shapes[number] != nil {
			err = w.sealNew(id, edges)
		} else {
			err = w.sealStored(id, edges, view)
		}
		if err := cmp.Or(ends.err, edges.err, err); err != nil {
			return err
		}
	}
	return nil
}

// segmentEnds lists the ends at the nodes of one segment. It implements segment.Changes.
type segmentEnds struct {
	ends   *mergedRuns
	number uint64
	// visit is told of each stretch of ends that are of one list at one node. Its first error ends the listing.
	visit func(list adjacency.ListID, n int64) error
	n     int64 // of the present stretch, so far
	err   error
}

func (s *segmentEnds) Peek() *adjacency.Delta {
	if next := s.ends.top(); next != nil && next.key.number() == s.number && s.err == nil {
		return &next.delta
	}
	return nil
}

func (s *segmentEnds) Pop() {
	last := s.ends.top()
	key := last.key
	list := adjacency.ListID{Node: last.delta.Node, Type: last.delta.Type, Dir: last.delta.Dir}
	s.ends.advance()
	s.n++
	if next := s.ends.top(); next == nil || next.key != key {
		s.err = s.visit(list, s.n)
		s.n = 0
	}
}

// sealNew writes the edges at nodes of the load, and counts them.
func (w *Writer) sealNew(id segment.ID, edges *segmentEnds) error {
	shapes, err := segment.DecodeShapes(segment.ID{Kind: segment.Nodes, Number: id.Number}, w.shapes[id.Number])
	if err != nil {
		return err
	}
	tally := tally{counts: w.counts}
	defer tally.flush()
	edges.visit = func(list adjacency.ListID, n int64) error {
		return tally.add(shapes.At(w.layout.Slot(list.Node)), list, n)
	}
	empty := &segment.Stored{ID: id, Layout: w.layout, Header: new(segment.Header)}
	header, err := empty.ApplyEdges(kv.Snapshot{}, edges, &w.sink)
	if err == nil {
		w.rebase(id, header, false)
	}
	return err
}

// sealStored writes the edges at stored nodes. Those are counted by the transaction, since their labels can change until then.
func (w *Writer) sealStored(id segment.ID, edges *segmentEnds, view *snapshot.View) error {
	edges.visit = func(list adjacency.ListID, _ int64) error {
		w.extent.link(list.Node)
		shape, err := view.Shape(graph.Node, list.Node)
		if err == nil && !shape.Exists {
			return missingEnd(list.Node)
		}
		return err
	}
	stored, err := w.source.ReadBase(view.At, w.layout, id)
	if err != nil {
		return err
	}
	if !w.sorter.segments[id.Number].outweighs(stored.Header) {
		return w.stageDelta(id, edges)
	}
	header, err := stored.ApplyEdges(view.Disk(), edges, &w.sink)
	if err == nil {
		w.rebase(id, header, stored.Unmigrated)
	}
	return err
}

// outweighs reports whether the ends are enough, beside the lists of a base that they join, to pay for writing those again. The
// segment's deltas only add and remove other edges, so they can follow the new base as they did the old.
func (s *segmentLoad) outweighs(base *segment.Header) bool {
	joined := 0
	for i := range base.Parts {
		if p := &base.Parts[i]; slices.Contains(s.lists, list{p.Key, p.Dir}) {
			joined += p.Count
		}
	}
	return s.ends >= joined/2
}

// stageDelta writes the ends as one delta. Their order by list also sorts those of each node.
func (w *Writer) stageDelta(id segment.ID, edges *segmentEnds) error {
	rewrite := segment.NewRewrite(id, nil, &w.sink)
	var parts []segment.Part
	var weight segment.Weight
	for edges.Peek() != nil {
		var changes []byte
		count := 0
		for d := edges.Peek(); d != nil && len(changes) < segment.DeltaBytes(); d = edges.Peek() {
			changes = segment.AppendEdge(changes, w.layout.Slot(d.Node), *d)
			edges.Pop()
			count++
		}
		part, err := rewrite.Store(segment.Part{Count: count}, changes)
		if err != nil {
			return err
		}
		parts = append(parts, part)
		weight = weight.Plus(segment.Weight{Keys: 1, Changes: count, Bytes: len(changes)})
	}
	w.sink.Changes.Segments = append(w.sink.Changes.Segments, changeset.Segment{ID: id, Delta: segment.StagedDelta(parts), Added: weight})
	return nil
}
