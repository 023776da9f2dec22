package exec

import (
	"cmp"
	"slices"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/value"
)

// sorter holds rows, each its sort keys and then its variables. If only the first few are wanted, it
// sorts and drops the rest whenever it has twice as many, and refuses what sorts after the last one kept.
// If all are wanted and they turn out to be many, it hands them to a packedSorter.
type sorter struct {
	descending []bool
	wanted     int
	rows       rows
	order      []int32
	worst      []value.Value // the last row that is wanted, once there are enough
	mayPack    bool
	packed     *packedSorter // or nil
}

func (s *sorter) compare(a, b []value.Value) int {
	for i, descending := range s.descending {
		if c := compare.Order(a[i], b[i]); c != 0 && descending {
			return -c
		} else if c != 0 {
			return c
		}
	}
	return 0
}

func (s *sorter) sort(r *run) error {
	if err := s.rows.grow(r, 4*int64(s.rows.n)); err != nil {
		return err
	}
	s.order = s.order[:0]
	for i := range s.rows.n {
		s.order = append(s.order, int32(i))
	}
	var cancelled error
	slices.SortFunc(s.order, func(i, j int32) int {
		if cancelled == nil {
			cancelled = r.tick(1)
		}
		if cancelled != nil {
			return 0 // all equal, which ends the sort at once
		}
		return cmp.Or(s.compare(s.rows.at(int(i)), s.rows.at(int(j))), int(i-j))
	})
	s.order = s.order[:min(len(s.order), s.wanted)]
	return cancelled
}

func (s *sorter) add(r *run, row []value.Value) error {
	if s.mayPack && s.rows.n == packedRows() {
		if err := s.pack(r); err != nil {
			return err
		}
	}
	if s.packed != nil {
		return s.packed.add(row)
	}
	if err := s.rows.add(r, row); err != nil || s.rows.n/2 < max(s.wanted, fewestSorted()) {
		return err
	}
	if err := s.sort(r); err != nil {
		return err
	}
	all := s.rows
	s.rows = rows{}
	defer all.release(r)
	for _, i := range s.order {
		if err := s.rows.add(r, all.at(int(i))); err != nil {
			return err
		}
		s.worst = all.at(int(i))
	}
	return nil
}

func (s *sorter) pack(r *run) error {
	defer s.rows.clear(r)
	s.packed = &packedSorter{r: r, descending: s.descending, columns: make([]packedColumn, s.rows.width)}
	for i := range s.rows.n {
		if err := s.packed.add(s.rows.at(i)); err != nil {
			return err
		}
	}
	return nil
}

// emit sorts the rows, and pushes those that are wanted.
func (s *sorter) emit(r *run, vars []plan.Var, out sink) error {
	if s.packed != nil {
		if err := s.packed.sort(); err != nil {
			return err
		}
		return s.packed.emit(vars, out)
	}
	err := s.sort(r)
	for i := 0; err == nil && i < len(s.order); i++ {
		r.write(vars, s.rows.at(int(s.order[i]))[len(s.descending):])
		if err = r.tick(1); err == nil {
			err = out(oneRow)
		}
	}
	return err
}

func (s *sorter) clear(r *run) {
	s.rows.clear(r)
	s.order, s.worst = nil, nil
	if s.packed != nil {
		s.packed.clear()
		s.packed = nil
	}
}

func (c *compiler) sort(n *plan.Node, op *plan.Sort) factory {
	vars, wanted := c.live(n.Input), c.window(op.Top)
	keys, descending := make([]eval, len(op.Keys)), make([]bool, len(op.Keys))
	for i, key := range op.Keys {
		keys[i], descending[i] = c.expr(key.Expr), key.Descending
	}
	mayPack := op.Top == nil && c.shortcuts()
	input := c.operator(n.Input)
	return func(r *run, out sink) source {
		s, row := &sorter{descending: descending, mayPack: mayPack}, make([]value.Value, len(keys)+len(vars))
		src := input(r, r.eachRow(func() error {
			if err := r.evalAll(keys, row); err != nil || s.worst != nil && s.compare(row, s.worst) >= 0 {
				return err
			}
			r.read(vars, row[len(keys):])
			return s.add(r, row)
		}))
		return func() (err error) {
			defer s.clear(r)
			if s.wanted, err = wanted(r); err != nil {
				return err
			}
			if err := src(); err != nil {
				return err
			}
			return s.emit(r, vars, out)
		}
	}
}
