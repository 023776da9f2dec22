package pending

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
)

// Edges is what a transaction has changed in the edges of one node.
type Edges struct {
	lists []edgeList
}

type edgeList struct {
	relType graph.Token
	dir     graph.Direction

	// runs holds the edges that the transaction created. Each run is over twice as long as the next,
	// apart from edges appended since, so there are few, and an edge is merged a logarithmic number
	// of times. added of the edges are alive, and dead more have been deleted again.
	runs        []adjacency.Run
	added, dead int

	// removed counts the stored edges that the transaction deleted. kept is the stored edges without
	// the first keptFor of those, so that each listing filters only what the last one left.
	removed, keptFor int
	kept             []graph.Segment
}

func (l *edgeList) matches(dir graph.Direction, relType graph.Token) bool {
	return l.dir&dir != 0 && (l.relType == relType || relType == graph.NoToken)
}

func (o *Edges) find(relType graph.Token, dir graph.Direction) *edgeList {
	for i := range o.lists {
		if l := &o.lists[i]; l.relType == relType && l.dir == dir {
			return l
		}
	}
	return nil
}

// Edges returns the changes to the edges of a node, or nil if there are none.
func (w *Writes) Edges(node graph.ID) (*Edges, error) {
	if w.edgesStale {
		if err := w.indexEdges(); err != nil {
			return nil, err
		}
	}
	return w.edges[node], nil
}

// indexEdges brings w.edges up to date with the journal.
func (w *Writes) indexEdges() error {
	if w.edges == nil {
		w.edges = map[graph.ID]*Edges{}
	}
	var size int64
	for _, j := range w.JournalSince(w.edgesMark) {
		p := j.Entity
		if !j.IsFirstSince(w.edgesMark) || p.Kind != graph.Relationship || j.Before.Exists == p.Now.Exists {
			continue
		}
		for _, end := range adjacency.Ends(p.ID, p.Now.Rel()) {
			size += w.noteEdge(end, !p.Stored.Exists, p.Now.Exists)
		}
	}
	w.edgesMark = w.Mark()
	w.edgesStale = false
	return w.memory.Charge(size)
}

// noteEdge records that an edge has come or gone, and returns the bytes that this took.
func (w *Writes) noteEdge(end adjacency.End, created, exists bool) (size int64) {
	const nodeBytes, listBytes = 64, 144
	o := w.edges[end.List.Node]
	if o == nil {
		o = new(Edges)
		w.edges[end.List.Node] = o
		size += nodeBytes
	}
	l := o.find(end.List.Type, end.List.Dir)
	if l == nil {
		o.lists = append(o.lists, edgeList{relType: end.List.Type, dir: end.List.Dir})
		l = &o.lists[len(o.lists)-1]
		size += listBytes
	}
	switch {
	case exists:
		l.add(end.Edge)
		size += 2 * adjacency.EdgeBytes
	case created:
		l.added--
		l.dead++
	default:
		l.removed++
	}
	return size
}

func (l *edgeList) add(e adjacency.Edge) {
	l.added++
	if n := len(l.runs); n > 0 && l.runs[n-1].At(l.runs[n-1].Len()-1).Compare(e) < 0 {
		l.runs[n-1].Push(e) // beyond what any caller holds
	} else {
		r := adjacency.NewRun(1)
		r.Push(e)
		l.runs = append(l.runs, r)
	}
	for n := len(l.runs); n > 1 && l.runs[n-2].Len() <= 2*l.runs[n-1].Len(); n-- {
		l.runs = append(l.runs[:n-2], adjacency.Merge(l.runs[n-2], l.runs[n-1]))
	}
}

// purge drops the dead edges from runs.
func (l *edgeList) purge(w *Writes) {
	for i, r := range l.runs {
		l.runs[i] = r.Without(w.deletedRel)
	}
	l.runs = slices.DeleteFunc(l.runs, func(r adjacency.Run) bool { return r.Len() == 0 })
	l.dead = 0
}

func (w *Writes) deletedRel(id graph.ID) bool {
	p := w.Find(graph.Relationship, id)
	return p != nil && !p.Now.Exists
}
