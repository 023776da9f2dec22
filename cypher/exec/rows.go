package exec

import (
	"unsafe"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/value"
)

// reservation is the memory that one operator has charged to the query.
type reservation struct{ bytes int64 }

func (m *reservation) grow(r *run, n int64) error {
	if err := r.Memory.Grow(n); err != nil {
		return err
	}
	m.bytes += n
	if invariants.Enabled {
		r.reserved += n
	}
	return nil
}

func (m *reservation) release(r *run) {
	r.Memory.Shrink(m.bytes)
	if invariants.Enabled {
		r.reserved -= m.bytes
	}
	m.bytes = 0
}

// sizeBeside is limit.SizeOf for v when previous is held already. Rows that follow each other often
// share a large value, which must not be counted, or walked, once for each.
func sizeBeside(v, previous value.Value) int64 {
	shared := false
	switch v.Kind() {
	case value.KindString:
		shared = unsafe.StringData(v.Text()) == unsafe.StringData(previous.Text()) && len(v.Text()) <= len(previous.Text())
	case value.KindMap:
		shared = unsafe.SliceData(v.Values()) == unsafe.SliceData(previous.Values())
	case value.KindList:
		_, packed := v.Vector()
		_, previousPacked := previous.Vector()
		shared = !packed && !previousPacked && unsafe.SliceData(v.List()) == unsafe.SliceData(previous.List()) && v.Len() <= previous.Len()
	default:
	}
	if shared {
		return limit.ValueBytes
	}
	return limit.SizeOf(v)
}

// rows holds rows of one width in chunks, so that growing copies nothing.
type rows struct {
	reservation
	width, n int
	chunks   [][]value.Value
}

func (s *rows) at(i int) []value.Value {
	if s.width == 0 {
		return nil
	}
	return s.chunks[i/chunkRows()][i%chunkRows()*s.width:][:s.width]
}

// add copies row.
func (s *rows) add(r *run, row []value.Value) error {
	size := int64(0)
	for i, v := range row {
		if s.n == 0 {
			size += limit.SizeOf(v)
		} else {
			size += sizeBeside(v, s.at(s.n - 1)[i])
		}
	}
	if err := s.grow(r, size); err != nil {
		return err
	}
	if s.width = len(row); s.width > 0 {
		if s.n%chunkRows() == 0 {
			s.chunks = append(s.chunks, make([]value.Value, 0, s.width*min(max(s.n, 4), chunkRows())))
		}
		last := &s.chunks[len(s.chunks)-1]
		*last = append(*last, row...)
	}
	s.n++
	return nil
}

func (s *rows) clear(r *run) {
	s.release(r)
	clear(s.chunks)
	s.n, s.chunks = 0, s.chunks[:0]
}

// savedRows holds what some variables were in each of a number of rows.
type savedRows struct {
	rows
	vars    []plan.Var
	scratch []value.Value
}

func newSavedRows(vars []plan.Var) *savedRows {
	return &savedRows{vars: vars, scratch: make([]value.Value, len(vars))}
}

// save adds the row that is in the frame.
func (s *savedRows) save(r *run) error {
	r.read(s.vars, s.scratch)
	return s.add(r, s.scratch)
}

// restore puts row i in the frame.
func (s *savedRows) restore(r *run, i int) { r.write(s.vars, s.at(i)) }

// each restores each row in turn, and calls do with its index.
func (s *savedRows) each(r *run, do func(i int) error) error {
	for i := range s.n {
		s.restore(r, i)
		if err := r.tick(1); err != nil {
			return err
		}
		if err := do(i); err != nil {
			return err
		}
	}
	return nil
}

func (s *savedRows) replay(r *run, out sink) error {
	return s.each(r, func(int) error { return out(oneRow) })
}

func (r *run) read(vars []plan.Var, into []value.Value) {
	for i, v := range vars {
		into[i] = r.frame[v]
	}
}

func (r *run) write(vars []plan.Var, from []value.Value) {
	for i, v := range vars {
		r.frame[v] = from[i]
	}
}

func (r *run) nullify(vars []plan.Var) {
	for _, v := range vars {
		r.frame[v] = value.Null()
	}
}

// barrier returns the factory of an operator that saves vars of all its input rows before it calls finish.
func (c *compiler) barrier(n *plan.Node, vars []plan.Var, prepare func(r *run, out sink) (finish func(*savedRows) error)) factory {
	input := c.operator(n.Input)
	return func(r *run, out sink) source {
		saved, finish := newSavedRows(vars), prepare(r, out)
		src := input(r, r.eachRow(func() error { return saved.save(r) }))
		return func() error {
			defer saved.clear(r)
			if err := src(); err != nil {
				return err
			}
			return finish(saved)
		}
	}
}

func (c *compiler) eager(n *plan.Node) factory {
	return c.barrier(n, c.live(n.Input), func(r *run, out sink) func(*savedRows) error {
		return func(saved *savedRows) error { return saved.replay(r, out) }
	})
}
