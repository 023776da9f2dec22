package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// bidirectionalSearch finds the shortest paths between two different nodes by searching from both, a whole level
// at a time and always from the side with fewer nodes at its edge. A shortest walk between different
// nodes repeats nothing, so it is a path.
type bidirectionalSearch struct {
	r                 *run
	out               sink
	op                *plan.Shortest
	hop               *hop
	relTest, nodeTest test
	all               bool
	// sameInEachRow says that the search from a node depends on nothing else in the row, and writes that the statement does.
	sameInEachRow, writes bool

	sides    [2]*side // each is in own or in shared
	own      [2]side
	shared   sharedSearches
	segments []graph.Segment
	rels     []graph.ID
}

// side is the search from one end.
type side struct {
	reservation
	direction graph.Direction
	reached   map[graph.ID]int32 // the index in links of a way back to the end; -1 for the end itself
	links     []link
	frontier  []graph.ID
	depth     int64
	// shared says that later rows may use the side, so its levels must be whole.
	shared bool
	// credit is how many nodes the other sides have left since a shared side last advanced. It advances when that is as many
	// as it has to leave itself, so sharing at most doubles the work where it does not help.
	credit int
}

func (s *side) clear(r *run) {
	if s.reached != nil {
		s.release(r)
		*s = side{}
	}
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
	sameInEachRow, writes := c.mayShare(op.Direct), c.Query.Writes
	return func(r *run, out sink) source {
		return (&bidirectionalSearch{
			r: r, out: out, op: op, hop: h, relTest: relTest, nodeTest: nodeTest, all: inGroups(op.Selector),
			sameInEachRow: sameInEachRow, writes: writes,
		}).search
	}
}

func (m *bidirectionalSearch) passes(v plan.Var, entity value.Value, t test) (bool, error) {
	m.r.frame[v] = entity
	return t(m.r)
}

func (m *bidirectionalSearch) search() error {
	defer m.clearOwn()
	var ends [2]graph.ID
	for i, end := range []plan.Var{m.op.From, m.op.To} {
		node := m.r.frame[end]
		if ok, err := m.passes(m.op.Direct.Node, node, m.nodeTest); !ok {
			return err
		}
		ends[i] = node.ID()
	}
	sharing := m.start(ends)
	meetings, err := m.meet(ends)
	if sharing && err != nil {
		m.shared.clear(m.r)
		if status.Is(err, status.LimitExceeded) { // a search for this pair alone may need less
			m.shared.refused = true
			m.clearOwn()
			m.start(ends)
			meetings, err = m.meet(ends)
		}
	}
	for i := 0; err == nil && i < len(meetings); i++ {
		err = m.give(meetings[i])
	}
	return err
}

func (m *bidirectionalSearch) clearOwn() {
	m.own[0].clear(m.r)
	m.own[1].clear(m.r)
}

// start sets up the two sides, and reports whether one of them is shared.
func (m *bidirectionalSearch) start(ends [2]graph.ID) (sharing bool) {
	m.sides = [2]*side{&m.own[0], &m.own[1]}
	if m.sameInEachRow && (m.r.frozen || !m.writes) {
		if end, shared := m.shared.choose(m.r, ends); shared != nil {
			m.sides[end], sharing = shared, true
		}
	}
	for i, direction := range [2]graph.Direction{m.hop.Direction, m.hop.Direction.Reverse()} {
		if s := m.sides[i]; s.reached == nil {
			*s = side{direction: direction, reached: map[graph.ID]int32{ends[i]: -1}, frontier: []graph.ID{ends[i]}, shared: s != &m.own[i]}
		}
	}
	return sharing
}

// meet advances the sides until they meet, and returns the nodes where they do.
func (m *bidirectionalSearch) meet(ends [2]graph.ID) (meetings []graph.ID, err error) {
	for i, s := range m.sides {
		if _, met := s.reached[ends[1-i]]; met {
			return []graph.ID{ends[1-i]}, nil
		}
	}
	for err == nil && len(meetings) == 0 && m.sides[0].depth+m.sides[1].depth < m.op.Steps[0].Bounds.Max {
		near, far := m.sides[0], m.sides[1]
		if len(near.frontier) == 0 || len(far.frontier) == 0 {
			break
		}
		if len(far.frontier)-far.credit < len(near.frontier)-near.credit {
			near, far = far, near
		}
		near.credit = 0
		if far.shared {
			far.credit += len(near.frontier)
		}
		meetings, err = m.advance(near, far)
	}
	return meetings, err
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
				if _, met := far.reached[peer]; met && (m.all || len(meetings) == 0) {
					meetings = append(meetings, peer)
				}
			}
			near.reached[peer], near.links = int32(len(near.links)), append(near.links, link{rel, node, other})
			if !near.shared && (len(meetings) > 0 && !m.all) {
				return meetings, nil
			}
		}
		if err = m.r.tick(1); err == nil {
			err = near.grow(m.r, linkBytes*int64(len(near.links)-before))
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
