package snapshot

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/segment"
)

// EachDegree visits numbers of edges that add up, for each type and direction, to those at a node. A number can be negative.
func (v *View) EachDegree(node graph.ID, dir graph.Direction, relType graph.Token, visit func(graph.Token, graph.Direction, int64)) error {
	s, err := v.edgesOf(node)
	if err != nil {
		return err
	}
	slot := v.slot(node)
	for i := range s.lists {
		l := &s.lists[i]
		if !l.matches(dir, relType) {
			continue
		}
		n, err := v.baseDegree(s, l, slot)
		if err != nil {
			return err
		}
		if n > 0 {
			visit(l.relType, l.dir, int64(n))
		}
	}
	q := query{node, AnyPeer, relType, dir}
	for run := s.changed.get(slot); run != nil; run = run.older {
		v.eachGrowth(run.changes, &q, visit)
	}
	return nil
}

func (v *View) eachGrowth(changes []change, q *query, visit func(graph.Token, graph.Direction, int64)) {
	var growth int64
	for i := range changes {
		c := &changes[i]
		switch {
		case c.at > v.At || !q.takes(c.relType, c.dir):
		case c.add:
			growth++
		default:
			growth--
		}
		endsList := i+1 == len(changes) || changes[i+1].relType != c.relType || changes[i+1].dir != c.dir
		if endsList && growth != 0 {
			visit(c.relType, c.dir, growth)
			growth = 0
		}
	}
}

// baseDegree does not read the pages that have no other slot, so a hub costs two at most.
func (v *View) baseDegree(s *edges, l *list, slot int) (n int, err error) {
	for i := s.firstPage(l, slot); s.inPage(l, i, slot); i++ {
		if s.bounds[i].first == s.bounds[i].last {
			n += s.header.Parts[i].Count
			continue
		}
		p := s.warmPage(i)
		if p == nil {
			if p, err = v.page(s, i); err != nil {
				return 0, err
			}
		}
		from, to := p.Span(slot)
		n += to - from
	}
	return n, nil
}

// CountEdges returns how many edges of a direction and type there are at all of nodes together.
func (v *View) CountEdges(nodes []graph.ID, dir graph.Direction, relType graph.Token) (total int64, err error) {
	for _, node := range nodes {
		slot := v.slot(node)
		s := cache.As[edges](v.warm(segment.Edges, node))
		if s == nil || s.changed.has(slot) {
			if err := v.EachDegree(node, dir, relType, func(_ graph.Token, _ graph.Direction, n int64) { total += n }); err != nil {
				return 0, err
			}
			continue
		}
		for i := range s.lists {
			if l := &s.lists[i]; l.matches(dir, relType) {
				n, err := v.baseDegree(s, l, slot)
				if err != nil {
					return 0, err
				}
				total += int64(n)
			}
		}
	}
	return total, nil
}
