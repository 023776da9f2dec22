package advisor

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
)

// missingIndex finds the B-trees that the planner would use.
func missingIndex(a *analysis) (found []Suggestion) {
	for _, gain := range a.btrees {
		if !gain.servesMerge() {
			found = append(found, gain.advice())
		}
	}
	return found
}

// btreeGain is an index, with the plans of a query without it and with it.
type btreeGain struct {
	index         *schema.Index
	before, after *plan.Plan
}

// missingBTrees takes the best candidate, imagines that it exists, and looks again. So it finds both
// indexes where two lookups each need one, and only one where either would do.
func (a *analysis) missingBTrees() (found []btreeGain) {
	const mostIndexes = 8
	current := a.Plan
	for len(found) < mostIndexes {
		var best *plan.Plan
		var chosen candidate
		for _, c := range btreeCandidates(current) {
			p := a.whatIf(current, c...)
			if p != nil && a.paysOff(current, p, c[0]) && (best == nil || p.Root.Cost < best.Root.Cost*c.leastGain()) {
				best, chosen = p, c
			}
		}
		if best == nil {
			break
		}
		for _, ix := range chosen {
			found = append(found, btreeGain{ix, current, best})
		}
		current = best
	}
	// A later index may have taken the place of an earlier one.
	return slices.DeleteFunc(found, func(g btreeGain) bool { return userOf(current, g.index) == nil })
}

// paysOff reports whether ix is worth keeping up: it saves enough, and it skips most of its entries or gives an order.
func (a *analysis) paysOff(before, after *plan.Plan, ix *schema.Index) bool {
	const fewest, mostRead = 10, 0.4 // the planner takes a smaller population to be 10
	user := userOf(after, ix)
	narrows := user.Rows <= user.Input.Rows*max(a.population(ix.Target), fewest)*mostRead
	return saves(before, after) && (narrows || user.Op.(*plan.IndexSeek).Order != graph.Unordered && after.Root.Cost < before.Root.Cost/2)
}

func (a *analysis) population(t schema.Target) float64 {
	if t.Edge {
		return a.Data.Rels("", t.Name, "")
	}
	return a.Data.Nodes(t.Name)
}

// scanReplaced returns a scan of before if after has fewer.
func scanReplaced(before, after *plan.Plan) *plan.Scan {
	scans, left := opsOf[*plan.Scan](nodesOf(before)), opsOf[*plan.Scan](nodesOf(after))
	if len(left) >= len(scans) {
		return nil
	}
	for _, scan := range scans {
		if !slices.ContainsFunc(left, func(other *plan.Scan) bool { return other.Var == scan.Var }) {
			return scan
		}
	}
	return scans[0]
}

func (g btreeGain) advice() Suggestion {
	before := g.before
	after := g.after
	ix := g.index
	s := Suggestion{Kind: CreateIndex, Severity: Warning, DDL: ddlOf(ix), CostBefore: before.Root.Cost, CostAfter: after.Root.Cost, Equivalent: true}
	operator, _ := after.Describe(userOf(after, ix).Op)
	s.Explanation = fmt.Sprintf("The query reads many entities to keep few. With an index on %s it uses %s.", plan.IndexText(ix), operator)
	if scan := scanReplaced(before, after); scan != nil {
		what := "every node"
		if scan.Target.Name != "" {
			what = "all of " + plan.TargetText(scan.Target)
		}
		s.Severity = Critical
		s.Explanation = fmt.Sprintf("The query scans %s, because no index covers %s. With one it uses %s.", what, plan.IndexText(ix), operator)
	}
	return s
}
