package advisor

import (
	"fmt"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/syntax"
)

// unboundedTraversal finds repetition with no upper bound. A shortest path needs none, since it stops by itself.
func unboundedTraversal(a *analysis) (found []Suggestion) {
	const furtherHops = 3 // beyond the lower bound, in the rewrite
	for _, n := range a.nodes {
		var bounds syntax.Bounds
		switch op := n.Op.(type) {
		case *plan.VarExpand:
			bounds = op.Bounds
		case *plan.Repeat:
			bounds = op.Step.Bounds
		}
		if bounds.Max != syntax.Unbounded || bounds.Min >= syntax.Unbounded-furtherHops {
			continue
		}
		most := bounds.Min + furtherHops
		s := Suggestion{Kind: AddDepthBound, Severity: Warning, Explanation: fmt.Sprintf(
			"The repetition at line %d, column %d has no upper bound, so it lists every trail, and their number can grow exponentially "+
				"with the graph. Bound it at the depth that you need, or use ANY SHORTEST to learn only what is reachable. "+
				"The rewrite stops at %d, and leaves out longer matches.", bounds.At.Line, bounds.At.Column, most)}
		found = append(found, a.withRewrite(s, func(stmt *syntax.Statement) bool { return bound(stmt, bounds.Source, most) }))
	}
	return found
}

// bound gives the repetition at a position an upper bound.
func bound(stmt *syntax.Statement, at syntax.Source, most int64) (changed bool) {
	syntax.Inspector{Element: func(element syntax.Element) {
		var b *syntax.Bounds
		switch e := element.(type) {
		case *syntax.RelPattern:
			b = e.Bounds()
		case *syntax.Group:
			b = &e.Repeat
		}
		if b != nil && b.Source == at {
			b.Max, changed = most, true
		}
	}}.Query(stmt.Query)
	return changed
}
