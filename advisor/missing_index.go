package advisor

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
)

// missingIndex finds the B-trees that the planner would use. It takes the best candidate, imagines
// that it exists, and looks again, so it suggests both indexes where two lookups each need one, and
// only one where either would do.
func missingIndex(a *analysis) (found []Suggestion) {
	const mostIndexes = 8
	for current := a.Plan; len(found) < mostIndexes; {
		var best *plan.Plan
		var chosen *schema.Index
		for _, ix := range btreeCandidates(current) {
			p := a.whatIf(current, ix)
			if p != nil && a.paysOff(current, p, ix) && (best == nil || p.Root.Cost < best.Root.Cost*compositeGain(ix)) {
				best, chosen = p, ix
			}
		}
		if best == nil {
			break
		}
		found = append(found, a.indexAdvice(current, best, chosen))
		current = best
	}
	return found
}

// compositeGain is the share of the cost that a candidate must come under to beat an earlier one. A
// wider index costs more to keep, so it must do clearly better.
func compositeGain(ix *schema.Index) float64 {
	if len(ix.Properties) > 1 {
		return 0.5
	}
	return 1
}

// paysOff reports whether ix is worth keeping up: it saves a scan and skips most of what that read,
// or else it at least halves the cost.
func (a *analysis) paysOff(before, after *plan.Plan, ix *schema.Index) bool {
	user := userOf(after, ix)
	seek := user.Op.(*plan.IndexSeek)
	if scan := scanReplaced(before, after); scan != nil && !seek.NotNull {
		population := a.population(ix.Target)
		return after.Root.Cost < before.Root.Cost && (user.Rows/user.Input.Rows <= max(population, 10)/2 || after.Root.Cost < before.Root.Cost/2)
	}
	return after.Root.Cost < before.Root.Cost/2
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

func (a *analysis) indexAdvice(before, after *plan.Plan, ix *schema.Index) Suggestion {
	s := Suggestion{Kind: CreateIndex, Severity: Warning, DDL: ddlOf(ix), CostAfter: after.Root.Cost, Equivalent: true}
	operator, _ := after.Describe(userOf(after, ix).Op)
	s.Explanation = fmt.Sprintf("The query reads many entities only to filter them out. With an index on %s it uses %s.", plan.IndexText(ix), operator)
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
