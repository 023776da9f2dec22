package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/value"
)

// bidirectionalSearch finds the shortest paths between two different nodes by searching from both, a whole level
// at a time and always from the side with fewer nodes at its edge. A shortest walk between different
// nodes repeats nothing, so it is a path.
type bidirectionalSearch struct {
	reservation
	r                 *run
	out               sink
	op                *plan.Shortest
	hop               *hop
	relTest, nodeTest test
	all               bool

	sides    [2]side
	segments []graph.Segment
	rels     []graph.ID
}

// side is the search from one end.
type side struct {
	direction graph.Direction
	reached   map[graph.ID]int32 // the index in links of a way back to the end; -1 for the end itself
	links     []link
	frontier  []graph.ID
	depth     int64
}

// link is a way from a node one step back towards an end.
type link struct {
	rel, node graph.ID
	other     int32 // another way back from the same node, or -1
}

func (c *compiler) bidirectional(op *plan.Shortest) func(*run, sink) source {
	if op.Direct == nil {
		return func(*run, sink) source { return nil }
	}
	h := c.hop(op.Hop)
	relTest := c.test(op.Direct.RelWhere)
	nodeTest := c.test(op.Direct.NodeWhere)
	return func(r *run, out sink) source {
		return (&bidirectionalSearch{r: r, out: out, op: op, hop: h, relTest: relTest, nodeTest: nodeTest, all: inGroups(op.Selector)}).search
	}
}

func (m *bidirectionalSearch) passes(v plan.Var, entity value.Value, t test) (bool, error) {
	m.r.frame[v] = entity
	return t(m.r)
}

func (m *bidirectionalSearch) search() error {
	defer func() {
		m.release(m.r)
		m.sides = [2]side{}
	}()
	for i, end := range []plan.Var{m.op.From, m.op.To} {
		node := m.r.frame[end]
		if ok, err := m.passes(m.op.Direct.Node, node, m.nodeTest); !ok {
			return err
		}
		m.sides[i] = side{direction: m.hop.Direction, reached: map[graph.ID]int32{node.ID(): -1}, frontier: []graph.ID{node.ID()}}
	}
	m.sides[1].direction = m.hop.Direction.Reverse()

	for m.sides[0].depth+m.sides[1].depth < m.op.Steps[0].Bounds.Max {
		near, far := &m.sides[0], &m.sides[1]
		if len(far.frontier) < len(near.frontier) {
			near, far = far, near
		}
		if len(near.frontier) == 0 {
			return nil
		}
		meetings, err := m.advance(near, far)
		for i := 0; err == nil && i < len(meetings); i++ {
			err = m.give(meetings[i])
		}
		if err != nil || len(meetings) > 0 {
			return err
		}
	}
	return nil
}

// advance takes near one level further, and returns the nodes where it meets far.
func (m *bidirectionalSearch) advance(near, far *side) (meetings []graph.ID, err error) {
	const linkBytes = 64
	frontier, levelStart := near.frontier, int32(len(near.links))
	near.frontier, near.depth = nil, near.depth+1
	for _, node := range frontier {
		if m.segments, err = m.hop.edges(m.r, m.segments, node, anyPeer, near.direction); err != nil {
			return nil, err
		}
		before := len(near.links)
		for l := (level{segments: m.segments}); ; {
			peer, rel, more := l.next()
			if !more {
				break
			}
			other, seen := near.reached[peer]
			m.r.work--
			if seen && (!m.all || other < levelStart) {
				continue
			}
			if ok, err := m.allows(rel, peer); err != nil {
				return nil, err
			} else if !ok {
				continue
			}
			if !seen {
				other, near.frontier = -1, append(near.frontier, peer)
				if _, met := far.reached[peer]; met {
					meetings = append(meetings, peer)
				}
			}
			near.reached[peer], near.links = int32(len(near.links)), append(near.links, link{rel, node, other})
			if len(meetings) > 0 && !m.all {
				return meetings, nil
			}
		}
		if err = m.r.tick(1); err == nil {
			err = m.grow(m.r, linkBytes*int64(len(near.links)-before))
		}
		if err != nil {
			return nil, err
		}
	}
	return meetings, nil
}

func (m *bidirectionalSearch) allows(rel, node graph.ID) (bool, error) {
	if ok, err := m.passes(m.op.Direct.Rel, value.RelationshipRef(rel), m.relTest); !ok {
		return false, err
	}
	return m.passes(m.op.Direct.Node, value.NodeRef(node), m.nodeTest)
}

// give passes on each path through the node where the sides meet.
func (m *bidirectionalSearch) give(meeting graph.ID) error {
	return m.sides[0].eachWayBack(meeting, func(first []graph.ID) error {
		return m.sides[1].eachWayBack(meeting, func(second []graph.ID) error {
			m.rels = append(m.rels[:0], first...)
			slices.Reverse(m.rels)
			m.r.frame[m.op.Steps[0].All] = relList(append(m.rels, second...), m.op.Reversed)
			if err := m.r.tick(len(first) + len(second)); err != nil {
				return err
			}
			return m.out(oneRow)
		})
	})
}

// eachWayBack calls visit with the relationships of each way from node to the side's end.
func (s *side) eachWayBack(node graph.ID, visit func([]graph.ID) error) error {
	var chosen []int32
	var rels []graph.ID
	for next := s.reached[node]; ; {
		for ; next >= 0; next = s.reached[s.links[next].node] {
			chosen, rels = append(chosen, next), append(rels, s.links[next].rel)
		}
		if err := visit(rels); err != nil {
			return err
		}
		for next < 0 { // back up to the last link that has another
			if len(chosen) == 0 {
				return nil
			}
			last := len(chosen) - 1
			next = s.links[chosen[last]].other
			chosen = chosen[:last]
			rels = rels[:last]
		}
	}
}
