package exec

import (
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

func (c *compiler) project(op *plan.Project) stage {
	evals := make([]eval, len(op.Items))
	for i, item := range slices.Backward(op.Items) {
		evals[i] = c.expr(item.Expr)
	}
	return func(r *run, out sink) sink {
		return r.eachRow(func() (err error) {
			for i, e := range evals {
				if r.frame[op.Items[i].Var], err = e(r); err != nil {
					return err
				}
			}
			return out(oneRow)
		})
	}
}

func (c *compiler) unwind(op *plan.Unwind) stage {
	if call, ok := op.List.(*syntax.Call); ok && strings.EqualFold(call.Name, "range") {
		return c.unwindRange(op.Var, call)
	}
	list := c.expr(op.List)
	return func(r *run, out sink) sink {
		items := batch{itemVar: op.Var}
		return r.eachRow(func() error {
			v, err := list(r)
			if err != nil || v.IsNull() {
				return err
			}
			if v.Kind() != value.KindList {
				r.frame[op.Var] = v
				return out(oneRow)
			}
			items.items, items.n = v.List(), v.Len()
			if items.n > 0 {
				if err = r.tick(items.n); err == nil {
					err = out(&items)
				}
			}
			items.items = nil
			return err
		})
	}
}

// unwindRange counts through range() without making the list.
func (c *compiler) unwindRange(v plan.Var, call *syntax.Call) stage {
	evals := c.exprs(call.Args)
	return func(r *run, out sink) sink {
		args, numbers := make([]value.Value, len(evals)), batch{itemVar: v}
		return r.eachRow(func() error {
			if err := r.evalAll(evals, args); err != nil || slices.ContainsFunc(args, value.Value.IsNull) {
				return err
			}
			next, step, count, err := builtin.RangeOf(args)
			for err = located(err, call); err == nil && count > 0; count -= int64(numbers.n) {
				numbers.n, numbers.items = int(min(count, int64(batchSize()))), numbers.items[:0]
				for range numbers.n {
					numbers.items, next = append(numbers.items, value.Int(next)), next+step
				}
				if err = r.tick(numbers.n); err == nil {
					err = out(&numbers)
				}
			}
			return err
		})
	}
}
