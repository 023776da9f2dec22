package bulk

import (
	"maps"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/conflict"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/segment"
	"github.com/settdb/sett/storage/internal/sorted"
)

// tally counts edges by the labels of their nodes. It adds up those of one shape and list before it looks anything up.
type tally struct {
	counts map[counts.Key]counts.Degree
	shape  *segment.Shape
	list   list
	n      int64
}

func (t *tally) add(shape *segment.Shape, at adjacency.ListID, n int64) error {
	if !shape.Exists {
		return missingEnd(at.Node)
	}
	if own := (list{at.Type, at.Dir}); shape != t.shape || own != t.list {
		t.flush()
		t.shape, t.list = shape, own
	}
	t.n += n
	return nil
}

func (t *tally) flush() {
	if t.n == 0 {
		return
	}
	for _, label := range t.shape.Labels {
		key := counts.Key{Label: label, Type: t.list.relType}
		degree := t.counts[key]
		degree.Add(t.list.dir, t.n)
		t.counts[key] = degree
	}
	t.n = 0
}

// Changes returns the last commit of a sealed load, but for the adoption of its space, and adds it to a footprint. It asks shapeOf
// about each stored node that gets edges. It can be called again, for another transaction.
func (w *Writer) Changes(f *conflict.Footprint, shapeOf func(node graph.ID) (*segment.Shape, error)) (*changeset.ChangeSet, error) {
	tally := tally{counts: maps.Clone(w.counts)}
	if len(w.extent.linked) > 0 {
		err := w.sorter.each(func(d *adjacency.Delta) error {
			if w.extent.Creates(graph.Node, d.Node) {
				return nil
			}
			shape, err := shapeOf(d.Node)
			if err != nil {
				return err
			}
			return tally.add(shape, adjacency.ListID{Node: d.Node, Type: d.Type, Dir: d.Dir}, 1)
		})
		if err != nil {
			return nil, err
		}
		tally.flush()
	}

	cs := &changeset.ChangeSet{Physical: w.sink.Changes.Physical}
	for e := range cs.NextID {
		cs.NextID[e] = uint64(w.open[e].end)
	}
	for key, degree := range tally.counts {
		cs.Counts = append(cs.Counts, counts.Delta{Key: key, Degree: degree})
		f.Counts = append(f.Counts, key)
	}
	for _, m := range cs.Members {
		f.Sets = sorted.Add(f.Sets, m.Set)
	}
	for _, key := range w.propertyKeys {
		f.PropertyKeys = sorted.Add(f.PropertyKeys, key)
	}
	f.Bulks = append(f.Bulks, w.extent)
	return cs, nil
}
