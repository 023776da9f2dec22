package check

import (
	"slices"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
)

// rankFusion checks a call of rrf_score, and moves it to its projection's Ranks.
func (c *checker) rankFusion(slot *syntax.Expr, e *syntax.Call) types.Type {
	g := c.ranking
	if g == nil {
		fail(e, status.InvalidAggregation, "rrf_score ranks all rows, so it can only be in a column or the ORDER BY of WITH or RETURN. "+
			"To filter by it, give it a column in WITH first")
	}
	properties, ok := e.Args[0].(*syntax.List)
	isProperty := func(e syntax.Expr) bool {
		property, ok := e.(*syntax.Property)
		return ok && c.isEntity(property.Subject)
	}
	if !ok || len(properties.Items) == 0 || slices.ContainsFunc(properties.Items, func(e syntax.Expr) bool { return !isProperty(e) }) {
		fail(e.Args[0], status.InvalidArgumentType, "rrf_score needs a list of properties, as in rrf_score([n.embedding, n.body], {vector: $v, text: $t})")
	}
	c.ranking = nil
	c.within(func() { c.expect(&e.Args[1], types.Map, "rrf_score()") })
	c.ranking = g
	if g.usesNewVariable(e) {
		fail(e, status.UndefinedVariable, "rrf_score ranks the rows that come into its clause, so it can use only their variables")
	}
	same := func(item *syntax.Item) bool { return g.identity(item.Expr) == g.identity(e) }
	i := slices.IndexFunc(g.projection.Ranks, same)
	if i < 0 {
		i, g.projection.Ranks = len(g.projection.Ranks), append(g.projection.Ranks, &syntax.Item{Expr: e, Var: g.named(e)})
	}
	*slot = reference(g.projection.Ranks[i].Var)
	return types.Float
}
