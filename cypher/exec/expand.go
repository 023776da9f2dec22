package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/value"
)

// hop is a compiled plan.Hop.
type hop struct {
	plan.Hop
	types []*name
}

func (c *compiler) hop(h plan.Hop) *hop {
	compiled := &hop{Hop: h}
	for _, t := range h.Types {
		compiled.types = append(compiled.types, newName(graph.RelTypes, t))
	}
	if c.use(h.From); h.Into {
		c.use(h.To)
	}
	c.use(h.Differs...)
	return compiled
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
			segments[i].Peers, segments[i].Rels, cut = s.Peers[:from], s.Rels[:from], true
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

// segmentPusher pushes adjacency lists as they are, with the columns that are needed.
type segmentPusher struct {
	r     *run
	out   sink
	batch batch // its variables are 0 for the columns to leave out
	// readsPeers says that a later operator reads the nodes' labels or properties.
	readsPeers bool
}

// push pushes the relationships of segments that are not among excluded.
func (p *segmentPusher) push(segments []graph.Segment, excluded []graph.ID) error {
	for i := range segments {
		peers, rels := segments[i].Peers, segments[i].Rels
		if err := p.r.tick(len(rels)); err != nil {
			return err
		}
		if p.readsPeers && len(peers) > 1 {
			p.r.graph.PrefetchRecords(graph.Node, peers)
		}
		for len(rels) > 0 {
			n := len(rels)
			for _, id := range excluded {
				if at := slices.Index(rels[:n], id); at >= 0 {
					n = at
				}
			}
			if p.batch.n = n; p.batch.nodeVar != 0 {
				p.batch.nodes = peers[:n]
			}
			if p.batch.relVar != 0 {
				p.batch.rels = rels[:n]
			}
			if n > 0 {
				if err := p.out(&p.batch); err != nil {
					return err
				}
			}
			next := min(n+1, len(rels))
			peers, rels = peers[next:], rels[next:]
		}
	}
	return nil
}

// needed returns v if anything uses it, and otherwise 0.
func (c *compiler) needed(v plan.Var) plan.Var {
	if c.used[v] {
		return v
	}
	return 0
}

func (c *compiler) expand(op *plan.Expand) stage {
	columns := batch{relVar: c.needed(op.Rel)}
	if !op.Into {
		columns.nodeVar = c.needed(op.To)
	}
	h, readsPeers := c.hop(op.Hop), c.read[columns.nodeVar]
	return func(r *run, out sink) sink {
		pusher := &segmentPusher{r, out, columns, readsPeers}
		var segments []graph.Segment
		var excluded []graph.ID
		expand := r.eachRow(func() (err error) {
			if segments, err = h.edges(r, segments, r.frame[h.From].ID(), h.target(r), h.Direction); err != nil || len(segments) == 0 {
				return err
			}
			excluded = r.relsIn(excluded[:0], h.Differs)
			return pusher.push(segments, excluded)
		})
		var window batch
		return func(b *batch) error {
			from := b.ids(h.From)
			if len(from) < 2 || h.Into {
				return expand(b)
			}
			for first := 0; first < b.n; first += graph.PrefetchWindow {
				window = b.slice(first, min(first+graph.PrefetchWindow, b.n))
				h.prefetch(r, from[first:])
				if err := expand(&window); err != nil {
					return err
				}
			}
			return nil
		}
	}
}

// prefetch announces the hop from the first of nodes.
func (h *hop) prefetch(r *run, nodes []graph.ID) {
	t := graph.NoToken
	if len(h.types) == 1 {
		t = h.types[0].token(r)
	}
	r.graph.PrefetchEdges(nodes, h.Direction, t)
}

// relList returns ids as a list of relationships, backwards if reversed.
func relList(ids []graph.ID, reversed bool) value.Value {
	rels := make([]value.Value, len(ids))
	for i, id := range ids {
		rels[i] = value.RelationshipRef(id)
	}
	if reversed {
		slices.Reverse(rels)
	}
	return value.List(rels...)
}
