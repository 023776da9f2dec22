package storage

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/settdb/sett/cypher/graph"
)

// edge is a relationship as one of its nodes sees it. Edges sort by peer, then by relationship.
type edge struct{ peer, rel graph.ID }

func (e edge) compare(o edge) int {
	if e.peer != o.peer {
		return cmp.Compare(e.peer, o.peer)
	}
	return cmp.Compare(e.rel, o.rel)
}

// run is a sorted list of edges. The part of it that has been handed out never changes.
type run struct{ peers, rels []graph.ID }

const edgeBytes = 16

// newRun returns an empty run with room for n edges, in one allocation.
func newRun(n int) run {
	ids := make([]graph.ID, 2*n)
	return run{ids[:0:n], ids[n:n]}
}

func (r run) len() int      { return len(r.peers) }
func (r run) at(i int) edge { return edge{r.peers[i], r.rels[i]} }

func (r *run) push(e edge) { r.peers, r.rels = append(r.peers, e.peer), append(r.rels, e.rel) }

func (r run) slice(from, to int) run { return run{r.peers[from:to:to], r.rels[from:to:to]} }

// to returns the edges that lead to peer.
func (r run) to(peer graph.ID) run {
	from, found := slices.BinarySearch(r.peers, peer)
	if !found {
		return run{}
	}
	n, _ := slices.BinarySearch(r.peers[from:], peer+1)
	return r.slice(from, from+n)
}

// without returns the edges whose relationships are not gone. It copies only if some are.
func (r run) without(gone func(rel graph.ID) bool) run {
	first := slices.IndexFunc(r.rels, gone)
	if first < 0 {
		return r
	}
	kept := run{slices.Clone(r.peers[:first]), slices.Clone(r.rels[:first])}
	for i := first + 1; i < r.len(); i++ {
		if !gone(r.rels[i]) {
			kept.push(r.at(i))
		}
	}
	return kept
}

func mergeRuns(a, b run) run {
	merged := newRun(a.len() + b.len())
	for i, j := 0, 0; i < a.len() || j < b.len(); {
		if j == b.len() || i < a.len() && a.at(i).compare(b.at(j)) < 0 {
			merged.push(a.at(i))
			i++
		} else {
			merged.push(b.at(j))
			j++
		}
	}
	return merged
}

// appendSegment adds r to buf unless it is empty.
func (r run) appendSegment(buf []graph.Segment, relType graph.Token, dir graph.Direction) []graph.Segment {
	if n := len(r.peers); n > 0 {
		buf = append(buf, graph.Segment{Type: relType, Direction: dir, Peers: r.peers[:n:n], Rels: r.rels[:n:n]})
	}
	return buf
}

// appendRun stores a flags byte, the length, and each edge as its distance from the one before.
func appendRun(b []byte, r run) []byte {
	b = appendUint(append(b, 0), r.len())
	var last edge
	for i := range r.peers {
		e := r.at(i)
		b = binary.AppendVarint(appendUint(b, e.peer-last.peer), int64(e.rel-last.rel))
		last = e
	}
	return b
}

func (d *decoder) run() run {
	d.below(1) // no flag is defined
	n := d.count()
	r := newRun(n)
	var last edge
	for range n {
		last = edge{last.peer + d.id(), last.rel + graph.ID(d.varint())}
		r.push(last)
	}
	return r
}
