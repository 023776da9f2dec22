package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/plan"
)

// hop is a compiled plan.Hop.
type hop struct {
	plan.Hop
	types []*name
}

func newHop(h plan.Hop) *hop {
	compiled := &hop{Hop: h}
	for _, t := range h.Types {
		compiled.types = append(compiled.types, newName(graph.RelTypes, t))
	}
	return compiled
}

func (c *compiler) hop(h plan.Hop) *hop {
	c.followed[h.From] = true
	c.use(h.From)
	if h.Into {
		c.use(h.To)
	}
	c.use(h.Differs...)
	return newHop(h)
}

// anyPeer asks edges for the relationships to every node.
const anyPeer = ^graph.ID(0)

// edges returns the relationships that the hop can take from node to peer, in direction dir. It uses buf's memory.
func (h *hop) edges(r *run, buf []graph.Segment, node, peer graph.ID, dir graph.Direction) (_ []graph.Segment, err error) {
	buf = buf[:0]
	for i := range max(len(h.types), 1) {
		t := graph.NoToken
		if h.types != nil {
			if t = h.types[i].token(r); t == graph.NoToken {
				continue
			}
		}
		if peer == anyPeer {
			buf, err = r.graph.Edges(buf, node, dir, t)
		} else {
			buf, err = r.graph.EdgesBetween(buf, node, peer, dir, t)
		}
		if err != nil {
			return nil, err
		}
	}
	if invariants.Enabled {
		assertSegments(buf, node, peer)
	}
	if dir == graph.Both {
		buf = withLoopsOnce(buf, node)
	}
	return buf, nil
}

// withLoopsOnce drops the incoming side of each relationship from node to itself.
func withLoopsOnce(segments []graph.Segment, node graph.ID) []graph.Segment {
	cut := false
	for i, s := range segments {
		if s.Direction != graph.Incoming || node < s.Peers[0] || node > s.Peers[len(s.Peers)-1] {
			continue
		}
		if from, found := slices.BinarySearch(s.Peers, node); found {
			to, _ := slices.BinarySearch(s.Peers, node+1)
			segments[i].Peers = s.Peers[:from]
			segments[i].Rels = s.Rels[:from]
			cut = true
			s.Peers, s.Rels = s.Peers[to:], s.Rels[to:]
			segments = append(segments, s)
		}
	}
	if cut {
		return slices.DeleteFunc(segments, func(s graph.Segment) bool { return len(s.Peers) == 0 })
	}
	return segments
}

// target returns the node that the hop must reach, or anyPeer.
func (h *hop) target(r *run) graph.ID {
	if h.Into {
		return r.frame[h.To].ID()
	}
	return anyPeer
}

// prefetch announces the hop from the first of nodes, and perhaps that the nodes it reaches will be read.
func (h *hop) prefetch(r *run, nodes []graph.ID, peers bool) {
	t := graph.NoToken
	if len(h.types) == 1 {
		t = h.types[0].token(r)
	}
	r.graph.PrefetchEdges(nodes, h.Direction, t, peers)
}

// count returns how many relationships the hop's types have at all of nodes. With Both, a loop counts twice.
func (h *hop) count(r *run, nodes []graph.ID, dir graph.Direction) (total int64, err error) {
	if h.types == nil {
		return r.graph.CountEdges(nodes, dir, graph.NoToken)
	}
	for _, name := range h.types {
		if t := name.token(r); t != graph.NoToken {
			n, err := r.graph.CountEdges(nodes, dir, t)
			total += n
			if err != nil {
				return 0, err
			}
		}
	}
	return total, nil
}

// exclusion is a variable of relationships that a hop must not use again. If at is not empty, it holds one
// relationship, which the hop can meet only when it starts from one of those nodes.
type exclusion struct {
	rel [1]plan.Var
	at  []plan.Var
}

// exclusions returns those of the hop of n.
func (c *compiler) exclusions(n *plan.Node, h plan.Hop) []exclusion {
	exclusions := make([]exclusion, len(h.Differs))
	for i, v := range h.Differs {
		exclusions[i].rel[0] = v
		switch earlier := expansionOf(n.Input, v); {
		case earlier == nil || !c.shortcuts():
		case earlier.Direction == graph.Both || h.Direction == graph.Both:
			exclusions[i].at = []plan.Var{earlier.From, earlier.To}
		case earlier.Direction == h.Direction:
			exclusions[i].at = []plan.Var{earlier.From}
		default:
			exclusions[i].at = []plan.Var{earlier.To}
		}
		c.use(exclusions[i].at...)
	}
	return exclusions
}

// expansionOf returns the operator that binds rel, if the rows of n surely still have its two nodes.
func expansionOf(n *plan.Node, rel plan.Var) *plan.Expand {
	for ; ; n = n.Input {
		switch op := n.Op.(type) {
		case *plan.Expand:
			if op.Rel == rel {
				return op
			}
		case *plan.Filter:
		default:
			return nil
		}
	}
}

// excluded appends the relationships that a hop from node may meet and must not take.
func (r *run) excluded(ids []graph.ID, exclusions []exclusion, node graph.ID) []graph.ID {
	for i := range exclusions {
		if at := exclusions[i].at; at == nil || r.frame[at[0]].ID() == node || r.frame[at[len(at)-1]].ID() == node {
			ids = r.relsIn(ids, exclusions[i].rel[:])
		}
	}
	return ids
}
