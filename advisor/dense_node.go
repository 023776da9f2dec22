package advisor

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
)

// denseNode finds an expansion that goes on from nodes that it has only reached, where a few of them
// have vastly more relationships than the rest. Most walks then pass through those few.
func denseNode(a *analysis) (found []Suggestion) {
	const fewestRels, leastSkew = 1000, 20
	var reached []plan.Var
	for _, n := range a.nodes {
		var hop plan.Hop
		switch op := n.Op.(type) {
		case *plan.Expand:
			hop = op.Hop
		case *plan.VarExpand:
			hop = op.Hop
			if op.Bounds.Max > 1 {
				reached = append(reached, hop.From)
			}
		default:
			continue
		}
		if reached = append(reached, hop.To); !slices.Contains(reached, hop.From) || hop.Into && !isRepeated(n.Op) {
			continue
		}
		degree, mean := a.highestDegree(hop.From, hop.Types, hop.Direction), a.meanDegree(hop.From, hop.Types, hop.Direction)
		_, step := a.Plan.Describe(n.Op)
		if degree >= fewestRels && degree >= leastSkew*mean {
			found = append(found, Suggestion{Kind: AddPreFilter, Severity: Warning, about: step, Explanation: fmt.Sprintf(
				"The step %s passes through nodes with as many as %.0f such relationships, where the mean is %.1f, and those few make most of its rows. "+
					"Name the type and direction that you need, or leave those nodes out with a condition.", step, degree, mean)})
		}
	}
	return found
}

func isRepeated(op plan.Op) bool {
	_, ok := op.(*plan.VarExpand)
	return ok
}

// overHop sums a measure over the types and directions of a hop from v.
func (a *analysis) overHop(v plan.Var, relTypes []string, dir graph.Direction, measure func(label, relType string, dir graph.Direction) float64) (sum float64) {
	label := ""
	if targets := a.Plan.Targets[v]; len(targets) > 0 {
		label = targets[0].Name
	}
	if relTypes == nil {
		relTypes = []string{""}
	}
	for _, t := range relTypes {
		for _, d := range []graph.Direction{graph.Outgoing, graph.Incoming} {
			if dir&d != 0 {
				sum += measure(label, t, d)
			}
		}
	}
	return sum
}

func (a *analysis) highestDegree(v plan.Var, relTypes []string, dir graph.Direction) float64 {
	return a.overHop(v, relTypes, dir, a.Data.HighestDegree)
}

// meanDegree is over all the nodes of the graph, since a label may be made of nothing but dense ones.
func (a *analysis) meanDegree(v plan.Var, relTypes []string, dir graph.Direction) float64 {
	return a.overHop(v, relTypes, dir, func(_, relType string, _ graph.Direction) float64 {
		return a.Data.Rels("", relType, "") / max(a.Data.Nodes(""), 1)
	})
}
