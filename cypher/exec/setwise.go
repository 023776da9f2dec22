package exec

import (
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// noteSetwise marks the input of n if it makes no difference how often a row comes from it. Rows count
// as the same if they agree on the variables that later operators use.
func (c *compiler) noteSetwise(n *plan.Node) {
	setwise := false
	switch op := n.Op.(type) {
	case *plan.Distinct:
		setwise = true
	case *plan.Aggregate:
		setwise = !slices.ContainsFunc(op.Aggregates, func(item plan.Item) bool {
			call := item.Expr.(*syntax.Call)
			return !call.Distinct && !strings.EqualFold(call.Name, "min") && !strings.EqualFold(call.Name, "max")
		})
	case *plan.Filter, *plan.Project, *plan.Expand, *plan.VarExpand:
		setwise = c.setwise[n]
	}
	if setwise && !slices.ContainsFunc(plan.PartsOf(n.Op).Exprs, c.IsVolatile) {
		c.setwise[n.Input] = true
	}
}

// repeats says how an expansion can drop rows that it has given before: those with a node that it has
// reached already, for as long as the other variables that are used later stay as they were. The zero
// repeats drops nothing.
type repeats struct {
	node   plan.Var
	others []plan.Var
}

// repeatsOf returns the repeats of an expansion, if dropping them saves reading nodes or their relationships.
func (c *compiler) repeatsOf(n *plan.Node, op *plan.Expand) repeats {
	if !c.setwise[n] || !c.shortcuts() || op.Into || c.used[op.Rel] || c.used[op.From] || !c.read[op.To] && !c.followed[op.To] {
		return repeats{}
	}
	return repeats{op.To, c.live(n.Input)}
}

// dropping returns out behind the filter, and the function that starts it afresh.
func (d repeats) dropping(r *run, out sink) (_ sink, forget func()) {
	if d.node == 0 {
		return out, func() {}
	}
	var seen idSet
	last := make([]value.Value, len(d.others))
	unseen := choosing(r, out, func(b *batch, chosen []int32) ([]int32, error) { return seen.choose(r, b.nodes, chosen) })
	return func(b *batch) error {
			for i, v := range d.others {
				now := r.frame[v]
				if entity, ok := entityOf(now); !ok {
					return out(b)
				} else if was, ok := entityOf(last[i]); !ok || was != entity || last[i].ID() != now.ID() {
					last[i] = now
					seen.clear(r)
				}
			}
			return unseen(b)
		}, func() {
			seen.clear(r)
			clear(last)
		}
}

// onlyReaches reports whether all that matters of a VarExpand is which nodes it reaches.
func (c *compiler) onlyReaches(n *plan.Node, op *plan.VarExpand) bool {
	return c.setwise[n] && c.shortcuts() && !c.used[op.List] && len(op.Differs) == 0 &&
		op.Bounds.Min <= 1 && op.Bounds.Min <= op.Bounds.Max && !c.IsVolatile(op.Where)
}
