package adjacency

import (
	"cmp"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
)

// Edge is a relationship as one of its nodes sees it.
type Edge struct{ Peer, Rel graph.ID }

// EdgeBytes is what an edge takes in memory.
const EdgeBytes = 16

// Compare orders edges by peer, then by relationship.
func (e Edge) Compare(o Edge) int {
	if e.Peer != o.Peer {
		return cmp.Compare(e.Peer, o.Peer)
	}
	return cmp.Compare(e.Rel, o.Rel)
}

// Run is a sorted list of edges. The part of it that has been handed out never changes.
type Run struct{ Peers, Rels []graph.ID }

// NewRun returns an empty run with room for n edges, in one allocation.
func NewRun(n int) Run {
	ids := make([]graph.ID, 2*n)
	return Run{ids[:0:n], ids[n:n]}
}

// Len returns the number of edges.
func (r Run) Len() int { return len(r.Peers) }

// At returns one edge.
func (r Run) At(i int) Edge { return Edge{r.Peers[i], r.Rels[i]} }

// Push adds an edge that sorts after all others.
func (r *Run) Push(e Edge) {
	if invariants.Enabled {
		r.assertBefore(e)
	}
	r.Peers = append(r.Peers, e.Peer)
	r.Rels = append(r.Rels, e.Rel)
}

// Extend adds edges that sort after all others.
func (r *Run) Extend(more Run) {
	if invariants.Enabled && more.Len() > 0 {
		r.assertBefore(more.At(0))
	}
	r.Peers = append(r.Peers, more.Peers...)
	r.Rels = append(r.Rels, more.Rels...)
}

// assertBefore guards every run that a transaction or a commit builds.
func (r Run) assertBefore(e Edge) {
	if n := r.Len(); n > 0 && r.At(n-1).Compare(e) >= 0 {
		invariants.Violated("adjacency is not sorted: the edge %v comes after %v", e, r.At(n-1))
	}
}

// Slice returns the edges from one index up to another.
func (r Run) Slice(from, to int) Run { return Run{r.Peers[from:to:to], r.Rels[from:to:to]} }

// To returns the edges that lead to peer.
func (r Run) To(peer graph.ID) Run {
	from, found := slices.BinarySearch(r.Peers, peer)
	if !found {
		return Run{}
	}
	n, _ := slices.BinarySearch(r.Peers[from:], peer+1)
	return r.Slice(from, from+n)
}

// Without returns the edges whose relationships are not gone. It copies only if some are.
func (r Run) Without(gone func(rel graph.ID) bool) Run {
	first := slices.IndexFunc(r.Rels, gone)
	if first < 0 {
		return r
	}
	kept := Run{slices.Clone(r.Peers[:first]), slices.Clone(r.Rels[:first])}
	for i := first + 1; i < r.Len(); i++ {
		if !gone(r.Rels[i]) {
			kept.Push(r.At(i))
		}
	}
	return kept
}

// Merge returns a new run of the edges of two that have none in common.
func Merge(a, b Run) Run {
	merged := NewRun(a.Len() + b.Len())
	for i, j := 0, 0; i < a.Len() || j < b.Len(); {
		if j == b.Len() || i < a.Len() && a.At(i).Compare(b.At(j)) < 0 {
			merged.Push(a.At(i))
			i++
		} else {
			merged.Push(b.At(j))
			j++
		}
	}
	return merged
}

// AppendSegment adds r to buf unless it is empty.
func (r Run) AppendSegment(buf []graph.Segment, relType graph.Token, dir graph.Direction) []graph.Segment {
	if n := len(r.Peers); n > 0 {
		buf = append(buf, graph.Segment{Type: relType, Direction: dir, Peers: r.Peers[:n:n], Rels: r.Rels[:n:n]})
	}
	return buf
}
