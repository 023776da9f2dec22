package advisor

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
)

// cartesianProduct finds patterns that are paired in every way. That is harmless if one of them is a
// lookup by key, and no finding if the planner only chose to join connected patterns that way.
func cartesianProduct(a *analysis) (found []Suggestion) {
	for _, n := range a.nodes {
		join, ok := n.Op.(*plan.Join)
		if !ok || len(join.LeftKeys) > 0 {
			continue
		}
		left, right := a.unkeyedStart(n.Input), a.unkeyedStart(join.Right)
		if left == 0 || right == 0 || a.connected(plan.BoundBy(n.Input), plan.BoundBy(join.Right)) {
			continue
		}
		found = append(found, Suggestion{Kind: AddJoin, Severity: Warning, Explanation: fmt.Sprintf(
			"Nothing connects the pattern of %s with that of %s, so every match of one is paired with every match of the other. "+
				"Connect them with a relationship or an equality in WHERE, or aggregate one before matching the other.", a.name(left), a.name(right))})
	}
	return found
}

// unkeyedStart returns a variable that the chain of n finds by a scan or a range, and does not pin
// down with an equality; or 0.
func (a *analysis) unkeyedStart(n *plan.Node) plan.Var {
	var keyed []plan.Var
	for ; n != nil; n = n.Input {
		for _, e := range predicatesOf(n.Op) {
			for _, c := range plan.Comparisons(e) {
				if c.Operator == schema.Equal && a.isKey(c.Var, c.Path) {
					keyed = append(keyed, c.Var)
				}
			}
		}
		var v plan.Var
		switch op := n.Op.(type) {
		case *plan.Aggregate:
			if len(op.Keys) == 0 {
				return 0
			}
		case *plan.Limit:
			return 0
		case *plan.Join:
			v = a.unkeyedStart(op.Right)
		case *plan.Scan:
			v = op.Var
		case *plan.AnyOf:
			v = op.Var
		case *plan.IndexSeek:
			if len(op.Equal) < 2 && (len(op.Equal) == 0 || !a.isKey(op.Var, op.Index.Properties[0])) {
				v = op.Var
			}
		}
		if v != 0 && !slices.Contains(keyed, v) {
			return v
		}
	}
	return 0
}

// isKey reports whether few entities share a value of a property, as far as the data tells.
func (a *analysis) isKey(v plan.Var, path schema.Path) bool {
	const few = 10
	for _, target := range a.Plan.Targets[v] {
		if stats := a.Data.Property(target, path); stats.Distinct > 0 {
			return a.population(target)*stats.Present/stats.Distinct <= few
		}
	}
	return true
}

// connected reports whether hops and equalities of the plan lead from one set of variables to another.
func (a *analysis) connected(from, to []plan.Var) bool {
	var links [][]plan.Var
	for _, n := range a.nodes {
		if hop, ok := n.Op.(interface{ Ends() (plan.Var, plan.Var) }); ok {
			start, end := hop.Ends()
			links = append(links, []plan.Var{start, end})
		}
		if seek, ok := n.Op.(*plan.IndexSeek); ok {
			links = append(links, append(syntax.FreeVars(plan.PartsOf(seek).Exprs...), seek.Var))
		}
		if join, ok := n.Op.(*plan.Join); ok {
			links = append(links, syntax.FreeVars(plan.PartsOf(join).Exprs...))
		}
	}
	reached := slices.Clone(from)
	for i := 0; i < len(reached); i++ {
		if slices.Contains(to, reached[i]) {
			return true
		}
		for _, link := range links {
			for _, v := range link {
				if slices.Contains(link, reached[i]) && !slices.Contains(reached, v) {
					reached = append(reached, v)
				}
			}
		}
	}
	return false
}
