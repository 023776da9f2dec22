package snapshot

import (
	"sort"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/csr"
	"github.com/settdb/sett/storage/internal/segment"
)

// AnyPeer asks for the edges to every node.
const AnyPeer = ^graph.ID(0)

// query asks for some of the edges at a node.
type query struct {
	node, peer graph.ID
	relType    graph.Token // NoToken: any
	dir        graph.Direction
}

func (q *query) takes(relType graph.Token, dir graph.Direction) bool {
	return q.dir&dir != 0 && (q.relType == relType || q.relType == graph.NoToken)
}

// Edges appends to buf the edges of a direction and type (NoToken: any) that lead from a node to peer, which may be AnyPeer. They
// come by type, direction, peer and relationship, however much of them has been merged.
func (v *View) Edges(buf []graph.Segment, node, peer graph.ID, dir graph.Direction, relType graph.Token) (_ []graph.Segment, err error) {
	s := cache.As[edges](v.warm(segment.Edges, node))
	if s == nil {
		if s, err = v.edgesOf(node); err != nil {
			return buf, err
		}
	}
	slot := v.slot(node)
	if s.changed.has(slot) {
		return v.changedEdges(buf, s, &query{node, peer, relType, dir})
	}
	for i := range s.lists {
		if l := &s.lists[i]; l.matches(dir, relType) {
			if buf, err = v.baseEdges(buf, s, l, slot, peer); err != nil {
				return buf, err
			}
		}
	}
	return buf, nil
}

// baseEdges appends the edges that a slot has in one list of the base.
func (v *View) baseEdges(buf []graph.Segment, s *edges, l *list, slot int, peer graph.ID) (_ []graph.Segment, err error) {
	i := s.firstPage(l, slot)
	if peer != AnyPeer && s.inPage(l, i+1, slot) {
		i = s.pageOfPeer(l, slot, peer)
	}
	for ; s.inPage(l, i, slot); i++ {
		if peer != AnyPeer && int(s.bounds[i].first) == slot && s.header.Parts[i].First.Peer > peer {
			break
		}
		p := s.warmPage(i)
		if p == nil {
			if p, err = v.page(s, i); err != nil {
				return buf, err
			}
		}
		from, to := p.Span(slot)
		if peer != AnyPeer {
			from, to = p.Narrow(from, to, peer)
		}
		if from == to {
			continue
		}
		var found adjacency.Run
		if whole := cache.As[unpackedPage](p.unpacked[0].Load()); whole != nil && whole.Touched() {
			found = whole.Slice(from, to)
		} else {
			found = v.unpack(p, from, to)
		}
		buf = append(buf, graph.Segment{Type: l.relType, Direction: l.dir, Peers: found.Peers, Rels: found.Rels})
	}
	return buf, nil
}

// pageOfPeer returns the first page of a list that can have edges from a slot to peer.
func (s *edges) pageOfPeer(l *list, slot int, peer graph.ID) int {
	least := csr.Entry{Slot: slot, Edge: adjacency.Edge{Peer: peer}}
	pages := s.header.Parts[l.first:l.end]
	after := sort.Search(len(pages), func(i int) bool { return pages[i].First.Compare(least) > 0 })
	return max(int(l.first)+after-1, s.firstPage(l, slot))
}

// changedEdges is Edges for a node that is in the overlay.
func (v *View) changedEdges(buf []graph.Segment, s *edges, q *query) (_ []graph.Segment, err error) {
	slot := v.slot(q.node)
	deltas := v.netChanges(s, q)
	lists := s.lists
	for {
		for len(lists) > 0 && !lists[0].matches(q.dir, q.relType) {
			lists = lists[1:]
		}
		if len(lists) == 0 && len(deltas) == 0 {
			return buf, nil
		}
		start := len(buf)
		var own list
		if len(lists) > 0 && (len(deltas) == 0 || deltas[0].CompareList(lists[0].relType, lists[0].dir) >= 0) {
			own = lists[0]
			lists = lists[1:]
			if buf, err = v.baseEdges(buf, s, &own, slot, q.peer); err != nil {
				return buf, err
			}
		} else {
			own = list{relType: deltas[0].Type, dir: deltas[0].Dir}
		}
		n := 0
		for n < len(deltas) && deltas[n].Type == own.relType && deltas[n].Dir == own.dir {
			n++
		}
		if buf, err = v.applyChanges(buf, start, deltas[:n]); err != nil {
			return buf, err
		}
		deltas = deltas[n:]
	}
}

// applyChanges applies the deltas of one list to its edges, which are buf[start:].
func (v *View) applyChanges(buf []graph.Segment, start int, deltas []adjacency.Delta) (_ []graph.Segment, err error) {
	if len(deltas) == 0 {
		return buf, nil
	}
	if len(buf) == start {
		return v.appendChanged(buf, adjacency.Run{}, deltas)
	}
	end := len(buf)
	for i := start; i < end; i++ {
		stretch := buf[i]
		edges := adjacency.Run{Peers: stretch.Peers, Rels: stretch.Rels}
		n := len(deltas)
		if i+1 < end {
			n = countUpTo(deltas, edges.At(edges.Len()-1))
		}
		if n == 0 {
			buf = append(buf, stretch)
		} else if buf, err = v.appendAround(buf, edges, deltas[:n]); err != nil {
			return buf[:start], err
		}
		deltas = deltas[n:]
	}
	return append(buf[:start], buf[end:]...), nil
}

func countUpTo(deltas []adjacency.Delta, last adjacency.Edge) int {
	return sort.Search(len(deltas), func(i int) bool { return deltas[i].Compare(last) > 0 })
}

// copiedEdges is how many edges beside a change are copied with it. The rest of a long list is handed out as it is.
func copiedEdges() int { return invariants.Size("snapshot.copiedEdges", 1, 128) }

// appendAround appends edges with some deltas, and copies only the stretches that those fall in.
func (v *View) appendAround(buf []graph.Segment, edges adjacency.Run, deltas []adjacency.Delta) (_ []graph.Segment, err error) {
	relType, dir := deltas[0].Type, deltas[0].Dir
	for len(deltas) > 0 && edges.Len() > copiedEdges() {
		from := sort.Search(edges.Len(), func(i int) bool { return edges.At(i).Compare(deltas[0].Edge) >= 0 })
		if from < copiedEdges() {
			from = 0
		}
		buf = edges.Slice(0, from).AppendSegment(buf, relType, dir)
		edges = edges.Slice(from, edges.Len())
		if edges.Len() <= copiedEdges() {
			break
		}
		n := countUpTo(deltas, edges.At(copiedEdges()-1))
		if buf, err = v.appendChanged(buf, edges.Slice(0, copiedEdges()), deltas[:n]); err != nil {
			return buf, err
		}
		edges, deltas = edges.Slice(copiedEdges(), edges.Len()), deltas[n:]
	}
	if len(deltas) == 0 {
		return edges.AppendSegment(buf, relType, dir), nil
	}
	return v.appendChanged(buf, edges, deltas)
}

// appendChanged appends a copy of edges with some deltas, of which there is at least one.
func (v *View) appendChanged(buf []graph.Segment, edges adjacency.Run, deltas []adjacency.Delta) ([]graph.Segment, error) {
	next := v.newRun(max(edges.Len()+adjacency.Growth(deltas), 0))
	err := adjacency.Apply(&next, edges, deltas)
	return next.AppendSegment(buf, deltas[0].Type, deltas[0].Dir), err
}
