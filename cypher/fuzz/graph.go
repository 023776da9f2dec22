package fuzz

import (
	"fmt"
	"strings"
)

var (
	labels   = []string{"A", "B", "C"}
	relTypes = []string{"R", "S", "T"}
)

type property struct {
	key  string
	kind kind
}

// properties are what nodes and relationships may have, beside their id and the map doc.
var properties = []property{
	{"i", intKind}, {"j", intKind}, {"m", mixedKind}, {"s", stringKind},
	{"f", floatKind}, {"b", boolKind}, {"l", intsKind}, {"d", dateKind},
}

// Graph returns a statement that creates a graph, with self-loops and parallel relationships.
func (g *Generator) Graph() Query {
	return g.build(func(b *builder) {
		b.query.Writes = true
		n := g.options.Nodes
		for id := range n {
			var names string
			for i, label := range labels {
				if b.chance(70 - 15*i) {
					names += ":" + label
				}
			}
			b.add(fmt.Sprintf("CREATE (n%d%s %s)", id, names, b.content(id)))
		}
		var from, to int
		for id := range n + n/2 {
			switch shape := b.below(10); shape {
			case 0: // parallel to the last
			case 1:
				from = to
			case 2:
				from, to = to, from
			default:
				from, to = b.below(n), b.below(n)
			}
			b.add(fmt.Sprintf("CREATE (n%d)-[:%s %s]->(n%d)", from, b.relType(), b.content(id), to))
		}
	})
}

func (b *builder) relType() string { return relTypes[pick(b, []int{0, 0, 0, 1, 1, 2})] }

func (b *builder) label() string { return labels[pick(b, []int{0, 0, 0, 1, 1, 2})] }

func (b *builder) content(id int) string {
	entries := []string{fmt.Sprint("id: ", id)}
	for _, p := range properties {
		if b.chance(85) {
			entries = append(entries, p.key+": "+b.literal(p.kind))
		}
	}
	if !b.options.Portable && b.chance(85) {
		entries = append(entries, "doc: "+b.document())
	}
	return "{" + strings.Join(entries, ", ") + "}"
}

func (b *builder) document() string {
	return b.expand(b.oneOf("{m: #anyconst}", "{m: #anyconst, i: #digit}", "{m: #anyconst}", "{i: #digit}", "{m: {i: #digit}}"), 0)
}

// Dump returns a query for the whole graph as q leaves it. Entities are told apart by their content.
func Dump(q Query) Query {
	return Query{Text: "MATCH (n) OPTIONAL MATCH (n)-[r]->(m) RETURN n, r, m", blurred: q.blurred}
}
