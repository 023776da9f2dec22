package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/value"
)

// keyList appends the distinct values that a key stands for.
type keyList func(r *run, into []value.Value) ([]value.Value, error)

func (c *compiler) keys(key plan.Key, convert converter) keyList {
	e := c.expr(key.Value)
	return func(r *run, into []value.Value) ([]value.Value, error) {
		v, err := e(r)
		if err == nil {
			v, err = convert.apply(r, v)
		}
		switch {
		case err != nil || v.IsNull():
			return into, err
		case !key.Many:
			return append(into, v), nil
		case v.Kind() != value.KindList:
			return nil, typeError("IN", "a LIST", v).At(key.Value.Pos())
		}
		into = append(into, v.List()...)
		slices.SortFunc(into, compare.Order)
		return slices.CompactFunc(into, compare.Equivalent), nil
	}
}

// seeker is the state of an IndexSeek.
type seeker struct {
	*lister
	op           *plan.IndexSeek
	choices      [][]value.Value // for each of the equal properties
	equal        []value.Value
	lower, upper graph.Bound
	prefix       string
	span         graph.Range
}

func (c *compiler) indexSeek(op *plan.IndexSeek) stage {
	converterAt := func(i int, many bool) converter {
		if i < len(op.Index.Properties) {
			if declared := c.DeclaredType(op.Var, op.Index.Target, op.Index.Properties[i]); declared != nil {
				return convertTo(*declared, many)
			}
		}
		return nil
	}
	equal := make([]keyList, len(op.Equal))
	for i, key := range op.Equal {
		equal[i] = c.keys(key, converterAt(i, key.Many))
	}
	bound := func(b *plan.Bound) eval {
		if b == nil {
			return constant(null)
		}
		return then(c.expr(b.Value), converterAt(len(op.Equal), false).apply)
	}
	limits := []eval{bound(op.Lower), bound(op.Upper), c.expr(op.Prefix)}

	return func(r *run, out sink) sink {
		s := newSeeker(op, newLister(r, out, op.Var, op.Index.Target.Edge))
		return r.eachRow(func() (err error) {
			for i, keys := range equal {
				if s.choices[i], err = keys(r, s.choices[i][:0]); err != nil {
					return err
				}
			}
			var values [3]value.Value
			if err := r.evalAll(limits, values[:]); err != nil {
				return err
			}
			s.lower.Value = values[0]
			s.upper.Value = values[1]
			s.prefix = values[2].Text()
			if op.Lower != nil && values[0].IsNull() || op.Upper != nil && values[1].IsNull() || op.Prefix != nil && values[2].Kind() != value.KindString {
				return nil
			}
			return s.seek(0)
		})
	}
}

func newSeeker(op *plan.IndexSeek, l *lister) *seeker {
	s := &seeker{lister: l, op: op, choices: make([][]value.Value, len(op.Equal)), equal: make([]value.Value, len(op.Equal))}
	s.span = graph.Range{Equal: s.equal, NotNull: op.NotNull, Order: op.Order}
	if op.Lower != nil {
		s.span.Lower, s.lower.Inclusive = &s.lower, op.Lower.Inclusive
	}
	if op.Upper != nil {
		s.span.Upper, s.upper.Inclusive = &s.upper, op.Upper.Inclusive
	}
	if op.Prefix != nil {
		s.span.Prefix = &s.prefix
	}
	return s
}

// seek tries each choice for the equal properties from the one at index i on.
func (s *seeker) seek(i int) error {
	if i == len(s.choices) {
		cursor, err := s.r.graph.Seek(s.op.Index, s.span)
		if err != nil {
			return err
		}
		return s.drain(cursor)
	}
	for _, s.equal[i] = range s.choices[i] {
		if err := s.r.tick(1); err != nil {
			return err
		}
		if err := s.seek(i + 1); err != nil {
			return err
		}
	}
	return nil
}
