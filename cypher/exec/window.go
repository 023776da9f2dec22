package exec

import (
	"math"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// counter works out a number of rows, once for each run of its operator.
type counter func(r *run) (int, error)

// rowCount compiles a count that must be at least least. An absent one is least.
func (c *compiler) rowCount(e plan.Expr, what string, least int64) counter {
	if e == nil {
		return func(*run) (int, error) { return int(least), nil }
	}
	count := c.expr(e)
	return func(r *run) (int, error) {
		v, err := count(r)
		switch {
		case err != nil:
			return 0, err
		case v.Kind() != value.KindInt:
			return 0, status.Errorf(status.SyntaxError, "%s needs an INTEGER, but got %.40s", what, v).With(status.InvalidArgumentType).At(e.Pos())
		case v.Int() < least:
			return 0, status.Errorf(status.SyntaxError, "%s must be at least %d, but is %s", what, least, v).With(status.NegativeIntegerArgument).At(e.Pos())
		}
		return int(v.Int()), nil
	}
}

// window compiles the sum of a SKIP and a LIMIT. No window is as many rows as there can be.
func (c *compiler) window(w *plan.Window) counter {
	if w == nil {
		return func(*run) (int, error) { return math.MaxInt, nil }
	}
	skip, limit := c.rowCount(w.Skip, "SKIP", 0), c.rowCount(w.Limit, "LIMIT", 0)
	return func(r *run) (int, error) {
		skipped, err := skip(r)
		if err != nil {
			return 0, err
		}
		kept, err := limit(r)
		return skipped + min(kept, math.MaxInt-skipped), err
	}
}

func (c *compiler) skip(n *plan.Node, op *plan.Skip) factory {
	count, input := c.rowCount(op.Count, "SKIP", 0), c.operator(n.Input)
	return func(r *run, out sink) source {
		var left int
		var rest batch
		src := input(r, func(b *batch) error {
			skipped := min(left, b.n)
			left -= skipped
			if skipped == b.n {
				return nil
			}
			rest = b.slice(skipped, b.n)
			return out(&rest)
		})
		return func() (err error) {
			if left, err = count(r); err != nil {
				return err
			}
			return src()
		}
	}
}

func (c *compiler) limit(n *plan.Node, op *plan.Limit) factory {
	count, input := c.rowCount(op.Count, "LIMIT", 0), c.operator(n.Input)
	return func(r *run, out sink) source {
		var left int
		var first batch
		s := newStopper()
		src := input(r, func(b *batch) error {
			if first = b.slice(0, min(left, b.n)); first.n > 0 {
				left -= first.n
				if err := out(&first); err != nil {
					return err
				}
			}
			if left == 0 && !op.Exhaustive {
				return s.stop
			}
			return nil
		})
		return func() (err error) {
			if left, err = count(r); err != nil {
				return err
			}
			return s.run(src)
		}
	}
}
