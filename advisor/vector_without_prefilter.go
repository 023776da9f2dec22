package advisor

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/syntax"
)

// vectorWithoutPreFilter finds a vector function that is computed for all that a scan lists.
func vectorWithoutPreFilter(a *analysis) (found []Suggestion) {
	for _, n := range a.nodes {
		for _, e := range plan.PartsOf(n.Op).Exprs {
			syntax.Walk(e, func(e plan.Expr) bool {
				if near, ok := plan.NearnessOf(e); ok && unnarrowed(n, near.Var) {
					found = append(found, Suggestion{Kind: AddPreFilter, Severity: Info, Explanation: fmt.Sprintf(
						"%s is computed for every %s. If only some can be the answer, narrow them first with a relationship in MATCH or a condition in WHERE.",
						near.Call.Name, a.name(near.Var))})
				}
				return true
			})
		}
	}
	return found
}

// unnarrowed reports whether v comes to n from a scan, with no hop, limit or other condition between.
func unnarrowed(n *plan.Node, v plan.Var) bool {
	narrows := func(e plan.Expr) bool {
		_, isLabelTest := e.(*syntax.HasLabels)
		return !isLabelTest && !syntax.Has(e, func(e plan.Expr) bool { _, ok := plan.NearnessOf(e); return ok })
	}
	for above := n; n != nil; n = n.Input {
		switch op := n.Op.(type) {
		case *plan.Scan:
			return op.Var == v
		case *plan.Filter:
			if slices.ContainsFunc(op.Predicates, narrows) {
				return false
			}
		case *plan.Project:
		default:
			if n != above {
				return false
			}
		}
	}
	return false
}
