package exec

import (
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// subquery is an inner plan whose rows are looked at, and not passed on.
type subquery struct {
	stopper
	r   *run
	src source

	// Each use sets what it wants of the rows: to stop at the first, or the values of a column.
	first  bool
	column plan.Var
	rows   int64
	items  []value.Value
	budget budget
}

func newSubquery(r *run, f factory) *subquery {
	s := &subquery{stopper: newStopper(), r: r}
	s.src = f(r, s.take)
	return s
}

func (s *subquery) take(b *batch) error {
	s.rows += int64(b.n)
	for i := 0; s.column != 0 && i < b.n; i++ {
		b.bind(s.r.frame, i)
		s.items = append(s.items, s.r.frame[s.column])
		if err := s.budget.admit(s.r, s.r.frame[s.column]); err != nil {
			return err
		}
	}
	if s.first {
		return s.stop
	}
	return nil
}

func (s *subquery) evaluate(first bool, column plan.Var) (rows int64, items value.Value, err error) {
	s.first = first
	s.column = column
	s.rows = 0
	s.budget = budget{}
	err = s.run(s.src)
	items, s.items = value.List(s.items...), nil
	return s.rows, items, err
}

func (s *subquery) exists() (bool, error) {
	rows, _, err := s.evaluate(true, 0)
	return rows > 0, err
}

// drain runs the plan to its end.
func (s *subquery) drain() error {
	_, _, err := s.evaluate(false, 0)
	return err
}

func (c *compiler) subquery(e *syntax.Subquery) eval {
	var column plan.Var
	if !e.Tests() && e.Form != syntax.CountBlock {
		column = e.Query.Columns[0].ID
		c.use(column)
	}
	c.setwise[c.Subqueries[e]] = e.Tests()
	inner := c.operator(c.Subqueries[e])
	i := len(c.program.subqueries)
	c.program.subqueries = append(c.program.subqueries, inner)
	return func(r *run) (value.Value, error) {
		rows, items, err := r.subqueries[i].evaluate(e.Tests() || e.Form == syntax.PatternPath, column)
		switch {
		case e.Tests():
			return value.Bool(rows > 0), err
		case e.Form == syntax.CountBlock:
			return value.Int(rows), err
		case e.Form == syntax.PatternPath:
			return items.At(0), err
		default:
			return items, err
		}
	}
}
