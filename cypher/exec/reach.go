package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/value"
)

// reacher serves a VarExpand by a breadth-first search that gives each node once, where the trails to it
// may be beyond number. A shortest walk repeats no relationship, so the nodes are the same. So is a shortest
// directed cycle through the start; an undirected one needs care, since a walk can turn straight back.
type reacher struct {
	reservation
	r     *run
	out   sink
	op    *plan.VarExpand
	hop   *hop
	where test

	start    graph.ID
	seen     idSet
	queue    []graph.ID
	segments []graph.Segment
	batch    batch
	// branches says how the search came to each node. It is nil unless an undirected cycle is sought.
	branches map[graph.ID]branch
}

// branch is the relationship by which the search left the start on its way to a node, and the way's length.
type branch struct {
	first graph.ID
	depth int64
}

func (c *compiler) reach(op *plan.VarExpand) stage {
	h, where := c.hop(op.Hop), c.test(op.Where)
	return func(r *run, out sink) sink {
		return r.eachRow((&reacher{r: r, out: out, op: op, hop: h, where: where, batch: batch{nodeVar: op.To}}).search)
	}
}

func (s *reacher) search() error {
	defer s.clear()
	r, target := s.r, s.hop.target(s.r)
	s.start = r.frame[s.op.From].ID()
	s.queue = append(s.queue, s.start)
	given := 1 // how much of the queue has been passed on
	if s.op.Bounds.Min == 0 {
		given = 0
	} else if s.op.Direction == graph.Both {
		s.branches = map[graph.ID]branch{s.start: {}}
	}
	if given == 0 || s.branches != nil {
		if _, err := s.seen.add(r, s.start); err != nil {
			return err
		}
	}
	levelEnd := 1
	depth := int64(0)
	for next := 0; ; next++ {
		// Nodes go on as soon as they are found, so that a LIMIT or an EXISTS ends the search early.
		if found := s.queue[given:]; target != anyPeer && slices.Contains(found, target) {
			return s.out(oneRow)
		} else if target == anyPeer && len(found) > 0 {
			s.batch.n, s.batch.nodes = len(found), found
			if err := s.out(&s.batch); err != nil {
				return err
			}
		}
		given = len(s.queue)
		if next == levelEnd {
			levelEnd, depth = len(s.queue), depth+1
		}
		if next == len(s.queue) || depth >= s.op.Bounds.Max {
			return nil
		}
		if next%prefetchWindow() == 0 {
			s.hop.prefetch(r, s.queue[next:], false)
		}
		if next == 0 || s.queue[next] != s.start {
			if err := s.visit(s.queue[next], depth); err != nil {
				return err
			}
		}
	}
}

// visit queues the new neighbours of a node that is depth hops from the start.
func (s *reacher) visit(node graph.ID, depth int64) (err error) {
	const queuedBytes, branchBytes = 16, 48
	r, before := s.r, len(s.queue)
	if s.segments, err = s.hop.edges(r, s.segments, node, anyPeer, s.op.Direction); err != nil {
		return err
	}
	for _, segment := range s.segments {
		for i, peer := range segment.Peers {
			if s.op.Where != nil {
				r.frame[s.op.Each] = value.RelationshipRef(segment.Rels[i])
				if ok, err := s.where(r); err != nil {
					return err
				} else if !ok {
					continue
				}
			}
			added, err := s.seen.add(r, peer)
			if err != nil {
				return err
			}
			if added {
				s.queue = append(s.queue, peer)
			}
			if s.branches != nil && s.closesCycle(node, segment.Rels[i], peer, depth, added) {
				s.queue, s.branches = append(s.queue, s.start), nil
			}
		}
		if err := r.tick(len(segment.Peers)); err != nil {
			return err
		}
	}
	size := int64(queuedBytes)
	if s.branches != nil {
		size += branchBytes
	}
	return s.grow(r, size*int64(len(s.queue)-before))
}

// closesCycle reports whether rel, from node to peer, joins two ways that leave the start differently
// and are short enough together. It notes the way to a peer that is new.
func (s *reacher) closesCycle(node, rel, peer graph.ID, depth int64, added bool) bool {
	first := rel
	if node != s.start {
		first = s.branches[node].first
	}
	switch {
	case added:
		s.branches[peer] = branch{first, depth + 1}
		return false
	case peer == s.start:
		return node == s.start || first != rel
	default:
		other := s.branches[peer]
		return other.first != first && depth+1+other.depth <= s.op.Bounds.Max
	}
}

func (s *reacher) clear() {
	s.release(s.r)
	s.seen.clear(s.r)
	s.queue = s.queue[:0]
	s.branches = nil
	s.batch.nodes = nil
	if cap(s.queue) > keptWords() {
		s.queue = nil
	}
}
