package advisor

import (
	"fmt"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
)

// knnWithoutIndex finds a search for nearest neighbours that scores every candidate.
func knnWithoutIndex(a *analysis) (found []Suggestion) {
	for _, sort := range opsOf[*plan.Sort](a.nodes) {
		n, ok := plan.NearnessOf(definition(a.nodes, sort.Keys[0].Expr))
		if !ok || sort.Top == nil || n.Metric == "" || a.searchesIndex(n.Var) {
			continue
		}
		for _, target := range a.Plan.Targets[n.Var] {
			ix := &schema.Index{Kind: schema.Vector, Target: target, Properties: []schema.Path{n.Path}, Metric: n.Metric}
			if ix.Dimensions = a.Data.Dimensions(target, n.Path); ix.Dimensions == 0 {
				query, _ := plan.Constant(n.Query)
				ix.Dimensions = query.Len()
			}
			if p := a.whatIf(a.Plan, ix); p != nil {
				found = append(found, Suggestion{
					Kind: CreateVectorIndex, Severity: Warning, DDL: ddlOf(ix), CostAfter: p.Root.Cost,
					Explanation: fmt.Sprintf("The query computes %s for every candidate to keep only the nearest, because %s has no %s vector index. "+
						"With one it visits few of them, and the order becomes approximate.", n.Call.Name, plan.IndexText(ix), n.Metric),
				})
				break
			}
		}
	}
	return found
}

func (a *analysis) searchesIndex(v plan.Var) bool {
	for _, search := range opsOf[*plan.VectorSearch](a.nodes) {
		if search.Var == v {
			return true
		}
	}
	return false
}
