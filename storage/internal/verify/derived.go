package verify

import (
	"bytes"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/backlog"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

func (c *checker) checkBacklog(p kv.Pair) error {
	if bytes.Equal(p.Key, keys.Backlog) {
		return nil
	}
	deltas, err := backlog.DecodeDeltas(nil, p.Value)
	for _, d := range deltas {
		if d.Add {
			c.edges.Add(d.Dir, -1)
		} else {
			c.edges.Add(d.Dir, 1)
		}
	}
	return err
}

func (c *checker) checkAdjacency(p kv.Pair) error {
	node := graph.ID(keys.FirstNumber(p.Key))
	stored, err := adjacency.Decode(node, p.Value)
	if err != nil {
		return err
	}
	for i := range stored.Lists {
		l := &stored.Lists[i]
		segments, err := l.AppendEdges(nil, c.view.Disk(), node)
		if err != nil {
			return err
		}
		n, ascending := countEdges(segments)
		c.edges.Add(l.Dir, int64(-n))
		if n != l.Count() || !ascending {
			c.problem("a list of edges of node %d is out of order, or has %d edges and says %d", node, n, l.Count())
		}
	}
	return nil
}

func countEdges(segments []graph.Segment) (n int, ascending bool) {
	ascending = true
	var last adjacency.Edge
	for _, s := range segments {
		for i := range s.Peers {
			e := adjacency.Edge{Peer: s.Peers[i], Rel: s.Rels[i]}
			if n > 0 && last.Compare(e) >= 0 {
				ascending = false
			}
			last = e
			n++
		}
	}
	return n, ascending
}

func (c *checker) checkSet(p kv.Pair) error {
	numbers := keys.Numbers(p.Key)
	id := idset.Of(graph.Entity(numbers.Ordered()), graph.Token(numbers.Ordered()))
	set, err := idset.Decode(p.Value)
	if err != nil {
		return err
	}
	n, err := set.CountBits(c.view.Disk(), id)
	if err != nil {
		return err
	}
	if n != set.Count || n != c.members[id] {
		c.problem("the index of %s lists %d and counts %d, but there are %d", id.Describe(c.names), n, set.Count, c.members[id])
	}
	return nil
}

func (c *checker) checkCounts(p kv.Pair) error {
	label := graph.Token(keys.FirstNumber(p.Key))
	stored, err := counts.Decode(p.Value)
	for _, t := range stored.Types {
		key := counts.Key{Label: label, Type: t.Type}
		c.counts[key] = c.counts[key].Plus(counts.Degree{Out: -t.Out, In: -t.In})
	}
	return err
}

func (c *checker) checkTotals() {
	if c.edges != (counts.Degree{}) {
		c.problem("adjacency lists differ from the records by %d outgoing and %d incoming edges", -c.edges.Out, -c.edges.In)
	}
	for key, d := range c.counts {
		if d != (counts.Degree{}) {
			c.problem("the count of relationships of type `%s` at %s is off by %d outgoing and %d incoming",
				c.names.Name(graph.RelTypes, key.Type), idset.Of(graph.Node, key.Label).Describe(c.names), -d.Out, -d.In)
		}
	}
}
