package exec

import (
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/value"
)

func (c *compiler) distinct(n *plan.Node, op *plan.Distinct) factory {
	c.use(op.Vars...)
	input := c.operator(n.Input)
	return func(r *run, out sink) source {
		var seen valueSet
		src := input(r, choosing(r, out, firstOfEach(r, &seen, op.Vars)))
		return func() error {
			defer seen.clear(r)
			return src()
		}
	}
}

// firstOfEach chooses the rows whose values of vars are not in seen, and adds them to it.
func firstOfEach(r *run, seen *valueSet, vars []plan.Var) chooser {
	if len(vars) != 1 {
		key := make([]value.Value, len(vars))
		return r.chooserOf(func(r *run) (bool, error) {
			r.read(vars, key)
			_, added, err := seen.others.insert(r, key)
			return added, err
		})
	}
	rowByRow := r.chooserOf(func(r *run) (bool, error) { return seen.add(r, r.frame[vars[0]]) })
	return func(b *batch, chosen []int32) ([]int32, error) {
		ids, set := seen.idsOf(b, vars[0])
		if ids == nil {
			return rowByRow(b, chosen)
		}
		return set.choose(r, ids, chosen)
	}
}
