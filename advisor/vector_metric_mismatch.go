package advisor

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
)

// vectorMetricMismatch finds a search for nearest neighbours that a vector index on its property cannot serve, and says why.
func vectorMetricMismatch(a *analysis) (found []Suggestion) {
	for _, n := range a.nearestSearches() {
		indexes := a.vectorIndexes(n.Nearness)
		if len(indexes) == 0 {
			continue
		}
		ix := indexes[0]
		serves := func(ix *schema.Index) bool {
			values := a.Data.Values(ix.Target, n.Path)
			return ix.Metric == n.Metric || ix.Metric == schema.Cosine && n.Metric == schema.Euclidean && (values.UnitLength || values.Dimensions == 0)
		}
		switch {
		case n.farthestFirst:
			found = append(found, a.withRewrite(Suggestion{Kind: Rewrite, Severity: Warning, Explanation: fmt.Sprintf(
				"This order of %s puts the farthest first, which no index serves. If you want the nearest, reverse it.", n.Call.Name)}, reversing(n)))
		case n.Metric == "":
			found = append(found, Suggestion{Kind: Rewrite, Severity: Warning, Explanation: fmt.Sprintf(
				"No vector index has the order of %s, so the query scores every candidate. The index `%s` serves %s.", n.Call.Name, ix.Name, served[ix.Metric])})
		case !slices.ContainsFunc(indexes, serves):
			if s, ok := a.vectorIndexFor(n.Nearness); ok {
				s.Explanation = fmt.Sprintf("The index `%s` has the metric %s, whose order is not that of %s on these vectors, so the query scores every candidate. "+
					"Sort by %s, or add an index with the metric %s.", ix.Name, ix.Metric, n.Call.Name, served[ix.Metric], n.Metric)
				found = append(found, s)
			}
		}
	}
	return found
}

var served = map[schema.Metric]string{schema.Cosine: "vector_similarity DESC", schema.Euclidean: "vector_distance", schema.Dot: "vector_dot DESC"}

func reversing(n nearestSearch) func(*syntax.Statement) bool {
	return editing(func(c syntax.Clause) []syntax.Clause {
		p, ok := c.(*syntax.Projection)
		if !ok || len(p.OrderBy) == 0 || p.OrderBy[0].Expr.Pos() != n.key.Pos() {
			return nil
		}
		p.OrderBy[0].Descending = !p.OrderBy[0].Descending
		return []syntax.Clause{p}
	})
}
