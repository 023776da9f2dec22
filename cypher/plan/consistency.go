package plan

import (
	"cmp"
	"strings"

	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/syntax"
)

// Consistency is the mode in which a query reads its search indexes: "current", "snapshot" or "exact".
// Every mode sees the query's snapshot. They differ in whether a search waits for its index, and
// whether a vector index is used at all.
type Consistency struct {
	Read, Vector string
	// Promoted says that Read is "snapshot" because the query combines several ways to search.
	Promoted bool
}

// Consistency returns the query's mode, or false if it has neither a search nor a hint.
func (p *Plan) Consistency() (Consistency, bool) {
	var traverses, texts, vectors int
	syntax.Inspector{Element: func(e syntax.Element) {
		if _, isNode := e.(*syntax.NodePattern); !isNode {
			traverses = 1
		}
	}}.Query(p.Query.Query)
	var names []string
	for _, f := range p.Query.Functions {
		names = append(names, f.Name)
		if f == check.RankFusion {
			texts, vectors = 1, 1
		}
	}
	for _, procedure := range p.Query.Procedures {
		names = append(names, procedure.Name)
	}
	for _, name := range names {
		if _, measures := vectorFunctions[name]; measures || strings.HasPrefix(name, "db.index.vector.") {
			vectors = 1
		} else if name == check.TextMatch.Name || name == check.TextScore.Name || strings.HasPrefix(name, "db.index.fulltext.") {
			texts = 1
		}
	}
	hints := p.Query.Options
	c := Consistency{Read: cmp.Or(hints.ReadConsistency, "current"), Promoted: hints.ReadConsistency == "" && traverses+texts+vectors > 1}
	if c.Promoted {
		c.Read = "snapshot"
	}
	c.Vector = cmp.Or(hints.VectorConsistency, c.Read)
	return c, texts+vectors > 0 || hints.ReadConsistency != "" || hints.VectorConsistency != ""
}

// String returns the mode as a plan shows it.
func (c Consistency) String() string {
	promoted := ""
	if c.Promoted {
		promoted = " (promoted)"
	}
	return "read_consistency: " + c.Read + promoted + ", vector_consistency: " + c.Vector
}
