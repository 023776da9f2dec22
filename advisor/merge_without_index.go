package advisor

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/plan"
)

// mergeWithoutIndex finds a MERGE that scans for its key. That is worse than a scan in a MATCH: it is
// done for each row, so a load is quadratic, and it conflicts with every other write to the label.
func mergeWithoutIndex(a *analysis) (found []Suggestion) {
	for _, gain := range a.btrees {
		if gain.servesMerge() {
			s := gain.advice()
			s.Explanation = fmt.Sprintf("For each row, MERGE searches without an index on %s. A load slows down as it grows, and conflicts with other writers. "+
				"If the key must be unique, make it a UNIQUE index.", plan.IndexText(gain.index))
			found = append(found, s)
		}
	}
	return found
}

func (g btreeGain) servesMerge() bool {
	return slices.ContainsFunc(opsOf[*plan.Merge](nodesOf(g.after)), func(merge *plan.Merge) (serves bool) {
		g.after.Walk(merge.Match, func(n *plan.Node) { serves = serves || indexOf(n.Op) == g.index })
		return serves
	})
}
