package exec

import (
	"github.com/settdb/sett/cypher/plan"
)

func (c *compiler) apply(op *plan.Apply) stage {
	unbound := c.live(op.Plan)
	c.setwise[op.Plan] = op.Kind == plan.SemiApply || op.Kind == plan.AntiSemiApply
	inner, link := c.operator(op.Plan), c.linkTest(op)
	return func(r *run, out sink) sink {
		switch op.Kind {
		case plan.CrossApply:
			return r.eachRow(inner(r, out))
		case plan.OptionalApply:
			return r.eachRow(optional(r, inner, unbound, out))
		case plan.UnitApply:
			s := newSubquery(r, inner)
			return passing(r, s.drain, out)
		default:
			s := newSubquery(r, inner)
			choose := r.chooserOf(func(*run) (bool, error) {
				found, err := s.exists()
				return found == (op.Kind == plan.SemiApply), err
			})
			if link != nil {
				choose = linkChooser(r, link, op.Kind == plan.SemiApply, choose)
			}
			return choosing(r, out, choose)
		}
	}
}

// optional returns the source that gives the rows of inner, or else one in which unbound are null.
func optional(r *run, inner factory, unbound []plan.Var, out sink) source {
	found := false
	src := inner(r, func(b *batch) error {
		found = true
		return out(b)
	})
	return func() error {
		found = false
		if err := src(); err != nil || found {
			return err
		}
		r.nullify(unbound)
		return out(oneRow)
	}
}

// passing returns the sink that calls do for each row, and then passes the row on.
func passing(r *run, do func() error, out sink) sink {
	return r.eachRow(func() error {
		if err := do(); err != nil {
			return err
		}
		return out(oneRow)
	})
}

func (c *compiler) union(op *plan.Union) stage {
	var parts []factory
	for _, part := range op.Plans {
		parts = append(parts, c.operator(part))
	}
	return func(r *run, out sink) sink { return r.eachRow(inTurn(r, parts, out)) }
}

// inTurn returns the source that runs each of parts.
func inTurn(r *run, parts []factory, out sink) source {
	sources := make([]source, len(parts))
	for i, part := range parts {
		sources[i] = part(r, out)
	}
	return func() error {
		for _, src := range sources {
			if err := src(); err != nil {
				return err
			}
		}
		return nil
	}
}

func (c *compiler) foreach(op *plan.Foreach) stage {
	body := c.operator(op.Plan)
	items := c.unwind(&plan.Unwind{Var: op.Var, List: op.List})
	return func(r *run, out sink) sink {
		each := items(r, r.eachRow(newSubquery(r, body).drain))
		return passing(r, func() error { return each(oneRow) }, out)
	}
}
