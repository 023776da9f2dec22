package advisor

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
)

// knnWithoutIndex finds a search for nearest neighbours that scores every candidate.
func knnWithoutIndex(a *analysis) (found []Suggestion) {
	for _, n := range a.nearestSearches() {
		if len(a.vectorIndexes(n.Nearness)) > 0 {
			continue
		}
		if s, ok := a.vectorIndexFor(n.Nearness); ok {
			s.Explanation = fmt.Sprintf("The query computes %s for every candidate to keep only the nearest, because the property has no vector index. "+
				"With one it visits few of them, and the order becomes approximate.", n.Call.Name)
			found = append(found, s)
		}
	}
	return found
}

// nearestSearch is an ORDER BY of a vector function, with a LIMIT.
type nearestSearch struct {
	plan.Nearness
	key           plan.Expr
	farthestFirst bool
}

func (a *analysis) nearestSearches() (found []nearestSearch) {
	for _, sort := range opsOf[*plan.Sort](a.nodes) {
		if n, ok := plan.NearnessOf(definition(a.nodes, sort.Keys[0].Expr)); ok && sort.Top != nil {
			found = append(found, nearestSearch{n, sort.Keys[0].Expr, n.Descending != sort.Keys[0].Descending})
		}
	}
	return found
}

// vectorIndexes returns the vector indexes, of any metric, on the property that n measures.
func (a *analysis) vectorIndexes(n plan.Nearness) (found []*schema.Index) {
	for _, target := range a.Plan.Targets[n.Var] {
		found = append(found, a.Plan.Schema.IndexesOn(target, schema.Vector)...)
	}
	return slices.DeleteFunc(found, func(ix *schema.Index) bool { return !slices.Equal(ix.Properties[0], n.Path) })
}

// vectorIndexFor returns the suggestion of an index that serves n, if the planner would use one.
func (a *analysis) vectorIndexFor(n plan.Nearness) (Suggestion, bool) {
	for _, target := range a.Plan.Targets[n.Var] {
		ix := &schema.Index{Kind: schema.Vector, Target: target, Properties: []schema.Path{n.Path}, Metric: n.Metric}
		if ix.Dimensions = a.Data.Values(target, n.Path).Dimensions; ix.Dimensions == 0 {
			query, _ := plan.Constant(n.Query)
			ix.Dimensions = query.Len()
		}
		if p := a.whatIf(a.Plan, ix); p != nil && n.Metric != "" {
			return Suggestion{Kind: CreateVectorIndex, Severity: Warning, DDL: ddlOf(ix), CostAfter: p.Root.Cost}, true
		}
	}
	return Suggestion{}, false
}
