package verify

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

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
