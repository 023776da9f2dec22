package exec

import "github.com/settdb/sett/cypher/plan"

func (c *compiler) foreachStart(n *plan.Node, op *plan.ForeachStart) stage {
	vars := c.live(n.Input)
	return func(r *run, out sink) sink {
		if r.foreachRows == nil {
			r.foreachRows = map[*plan.ForeachStart]*savedRows{}
		}
		saved := newSavedRows(vars)
		r.foreachRows[op] = saved
		return passing(r, func() error { return saved.save(r) }, out)
	}
}

func (c *compiler) foreachEnd(n *plan.Node, op *plan.ForeachEnd) factory {
	input := c.operator(n.Input)
	return func(r *run, out sink) source {
		body := input(r, r.eachRow(func() error { return nil }))
		saved := r.foreachRows[op.Start] // which making the body has put there
		return func() error {
			defer saved.clear(r)
			if err := body(); err != nil {
				return err
			}
			return saved.replayWithoutDeleted(r, out)
		}
	}
}
