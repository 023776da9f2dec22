package plan

import (
	"math"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
)

// Nearness is a vector function applied to a property and to a vector that does not depend on it.
type Nearness struct {
	Call  *syntax.Call
	Var   Var
	Path  schema.Path
	Query Expr
	// Metric is that of the index whose order is the function's; empty if there is none.
	Metric schema.Metric
	// Descending says that nearer vectors have larger values.
	Descending bool
}

var vectorFunctions = map[string]Nearness{
	"vector_distance":             {Metric: schema.Euclidean},
	"vector_similarity":           {Metric: schema.Cosine, Descending: true},
	"vector_dot":                  {Metric: schema.Dot, Descending: true},
	"vector_manhattan":            {},
	"vector.similarity.cosine":    {Metric: schema.Cosine, Descending: true},
	"vector.similarity.euclidean": {Metric: schema.Euclidean, Descending: true},
}

// NearnessOf reads e as a Nearness.
func NearnessOf(e Expr) (Nearness, bool) {
	call, ok := e.(*syntax.Call)
	if !ok {
		return Nearness{}, false
	}
	n, ok := vectorFunctions[strings.ToLower(call.Name)]
	for i := 0; ok && i < 2; i++ {
		n.Call, n.Query = call, call.Args[1-i]
		if n.Var, n.Path = PropertyPath(call.Args[i]); n.Var != 0 && !slices.Contains(syntax.FreeVars(n.Query), n.Var) {
			return n, true
		}
	}
	return Nearness{}, false
}

// nearest returns the plan that starts from a vector index, or nil. The search keeps only entities
// for which the rest of the pattern matches, so the best few of them give at least as many rows.
func (s *search) nearest(goal *goal, start, exact *partial) *partial {
	n, ok := NearnessOf(goal.keys[0].Expr)
	options := s.Query.Options
	mustBeExact := options.VectorConsistency == "exact" || options.VectorConsistency == "" && options.ReadConsistency == "exact"
	if !ok || goal.window == nil || mustBeExact || n.Descending != goal.keys[0].Descending {
		return nil
	}
	if s.IsVolatile(n.Query) || slices.ContainsFunc(syntax.FreeVars(n.Query), func(v Var) bool { return !s.has(v) }) ||
		slices.ContainsFunc(s.graph.predicates, func(pr *predicate) bool { return pr.volatile }) {
		return nil
	}
	ix := s.vectorIndex(n)
	if ix == nil || s.isBound(start, n.Var) {
		return nil
	}
	op := &VectorSearch{Var: n.Var, Index: ix, Score: n.Call, Query: n.Query, Descending: n.Descending, Best: *goal.window}
	op.NeedsUnitLength = ix.Metric != n.Metric
	flags := s.targetFlags(n.Var, ix.Target)

	one := s.then(s.start(argument(), s.has), op, 1, 0, flags...)
	one.node = argument()
	rest := s.grow(s.settle(one), false)
	if rest == nil {
		return nil
	}
	if rest.node.Input != nil {
		op.Keep = rest.node
	}
	op.NotNull = slices.ContainsFunc(s.graph.predicates, func(pr *predicate) bool {
		return slices.ContainsFunc(pr.comparisons, func(c Comparison) bool {
			return c.Var == n.Var && slices.Equal(c.Path, n.Path) && c.Operator != schema.IsNull
		})
	})

	// A search scores about so many vectors for each that it returns, and more when few are kept.
	const visitsPerHit, fewestHits = 10.0, 10.0
	k, population := goal.window.guess(), s.population(ix.Target)
	visits := min(max(k, fewestHits)*visitsPerHit/min(rest.node.Rows, 1), 2*population)
	cost := seekCost + visits*(searchCost/4+rest.node.Cost)
	if op.Keep != nil && cost > exact.node.Cost+exact.node.Rows*searchCost {
		return nil
	}
	return s.grow(s.settle(s.then(start, op, math.Min(k, population), cost, flags...)), false)
}

func (s *search) vectorIndex(n Nearness) (found *schema.Index) {
	for _, target := range s.graph.labels[n.Var] {
		for _, ix := range s.Schema.IndexesOn(target, schema.Vector) {
			switch {
			case !slices.Equal(ix.Properties[0], n.Path):
			case ix.Metric == n.Metric:
				return ix
			case ix.Metric == schema.Cosine && n.Metric == schema.Euclidean:
				found = ix
			}
		}
	}
	return found
}
