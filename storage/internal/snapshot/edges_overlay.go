package snapshot

import (
	"cmp"
	"sort"
	"unsafe"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/segment"
)

// change is an edge that came to a node or left it.
type change struct {
	adjacency.Edge
	at      hlc.Timestamp
	relType graph.Token
	dir     graph.Direction
	add     bool
}

func (c *change) compareKey(relType graph.Token, dir graph.Direction, peer graph.ID) int {
	if c.relType != relType {
		return cmp.Compare(c.relType, relType)
	}
	if c.dir != dir {
		return cmp.Compare(c.dir, dir)
	}
	return cmp.Compare(c.Peer, peer)
}

func (c *change) before(o *change) bool {
	order := c.compareKey(o.relType, o.dir, o.Peer)
	return order < 0 || order == 0 && c.Rel < o.Rel
}

// changeRun is some of the changes at one node, sorted by list and edge. It never changes. Each run is over twice as long as
// the one that points to it, so there are few, and a change is copied a logarithmic number of times.
type changeRun struct {
	changes []change
	older   *changeRun
}

// shortRun is the length up to which a node's changes are one run.
func shortRun() int { return invariants.Size("snapshot.shortRun", 0, 16) }

// append takes a delta in which neighbouring changes at one node are sorted by list and edge.
func (s *edges) append(d segment.Delta) (size int64, err error) {
	if s.scratch, err = d.AppendEdges(s.scratch[:0], s.id, s.layout); err != nil {
		return 0, err
	}
	for deltas := range adjacency.ByNode(s.scratch) {
		slot := s.layout.Slot(deltas[0].Node)
		next := &changeRun{changes: make([]change, len(deltas)), older: s.changed.get(slot)}
		for i, own := range deltas {
			next.changes[i] = change{Edge: own.Edge, at: d.At, relType: own.Type, dir: own.Dir, add: own.Add}
		}
		size += int64(unsafe.Sizeof(*next)) + int64(len(deltas))*int64(unsafe.Sizeof(change{}))
		for next.older != nil && len(next.older.changes) <= max(2*len(next.changes), shortRun()) {
			next.changes = mergeChanges(next.older.changes, next.changes)
			next.older = next.older.older
			size -= int64(unsafe.Sizeof(*next))
		}
		size += s.changed.set(slot, next)
	}
	s.changes += len(s.scratch)
	if len(s.scratch) > shortRun() {
		s.scratch = nil
	}
	return size, nil
}

func mergeChanges(a, b []change) []change {
	merged := make([]change, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		if b[0].before(&a[0]) {
			merged = append(merged, b[0])
			b = b[1:]
		} else {
			merged = append(merged, a[0])
			a = a[1:]
		}
	}
	return append(append(merged, a...), b...)
}

// within returns the changes of one list, to one peer unless that is AnyPeer.
func (r *changeRun) within(relType graph.Token, dir graph.Direction, peer graph.ID) []change {
	least, greatest := peer, peer
	if peer == AnyPeer {
		least = 0
	}
	all := r.changes
	from := sort.Search(len(all), func(i int) bool { return all[i].compareKey(relType, dir, least) >= 0 })
	all = all[from:]
	return all[:sort.Search(len(all), func(i int) bool { return all[i].compareKey(relType, dir, greatest) > 0 })]
}

// netChanges returns what the overlay changes in some edges of a node, sorted by list and edge. It is valid until the next call.
func (v *View) netChanges(s *edges, q *query) []adjacency.Delta {
	v.deltas = v.deltas[:0]
	newest := s.changed.get(v.slot(q.node))
	for run := newest; run != nil; run = run.older {
		if len(run.changes) <= shortRun() || q.relType == graph.NoToken && q.peer == AnyPeer {
			v.noteChanges(run.changes, q)
			continue
		}
		for rest := run.changes; len(rest) > 0; {
			whole := run.within(rest[0].relType, rest[0].dir, AnyPeer)
			if q.takes(rest[0].relType, rest[0].dir) {
				v.noteChanges(run.within(rest[0].relType, rest[0].dir, q.peer), q)
			}
			rest = rest[len(whole):]
		}
	}
	if newest != nil && newest.older != nil {
		return adjacency.NetDeltas(v.deltas)
	}
	return adjacency.Cancel(v.deltas)
}

func (v *View) noteChanges(changes []change, q *query) {
	for i := range changes {
		if c := &changes[i]; c.at <= v.At && q.takes(c.relType, c.dir) && (q.peer == AnyPeer || q.peer == c.Peer) {
			v.deltas = append(v.deltas, adjacency.Delta{Node: q.node, Edge: c.Edge, Type: c.relType, Dir: c.dir, Add: c.add})
		}
	}
}
