package exec

import (
	"slices"
	"unsafe"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// membership answers IN at one place in a query. When it is asked about the same list again and again, it hashes it.
// Lists never change, and it keeps this one alive, so the address of the items tells that it is the same.
type membership struct {
	reservation
	list value.Value
	// searches counts the questions about list.
	searches int
	hashed   bool
	// definite holds the items that equal themselves. For those, to be equal is to be equivalent.
	definite valueSet
	// doubtful holds the rest, which are or contain null or NaN. They equal nothing, but can make the answer null.
	doubtful   []value.Value
	remembered bool // in run.memos
}

// memberTest is a compiled IN, whose operands have been evaluated.
type memberTest func(r *run, item, list value.Value) (value.Value, error)

// memberTest returns IN for one place. If convert is not nil it applies to the list, and must not depend on the row.
func (c *compiler) memberTest(convert converter) memberTest {
	slot, hashing := c.program.memberships, c.shortcuts()
	c.program.memberships++
	return func(r *run, item, list value.Value) (value.Value, error) {
		if hashing && list.Kind() == value.KindList && list.Len() >= shortestHashed() {
			m := &r.memberships[slot]
			if err := m.prepare(r, list, convert); err != nil {
				return null, err
			}
			if m.hashed && isDefinite(item) {
				return m.contains(r, item)
			} else if item.IsNull() {
				return null, nil
			}
		}
		list, err := convert.apply(r, list)
		if err != nil {
			return null, err
		}
		r.work -= list.Len()
		return builtin.In(&r.Env, item, list)
	}
}

func isDefinite(v value.Value) bool { return compare.Equal(v, v).Bool() }

// itemsAt returns the address of a list's items.
func itemsAt(list value.Value) unsafe.Pointer {
	if floats, packed := list.Vector(); packed {
		return unsafe.Pointer(unsafe.SliceData(floats))
	}
	return unsafe.Pointer(unsafe.SliceData(list.List()))
}

// prepare notes a question about list, and hashes it once searching it has cost about as much as that will.
func (m *membership) prepare(r *run, list value.Value, convert converter) error {
	if itemsAt(list) != itemsAt(m.list) || list.Len() != m.list.Len() {
		m.clear(r)
		m.list, m.searches = list, 0
	}
	if !m.remembered {
		m.remembered = true
		r.memos = append(r.memos, m)
	}
	m.searches++
	if m.searches != searchesBeforeHashing() {
		return nil
	}
	list, err := convert.apply(r, list)
	if err != nil {
		return err
	}
	m.hashed = true
	for i := range list.Len() {
		if err := r.tick(1); err != nil {
			return err
		}
		if m.add(r, list.At(i)) != nil { // without the memory, it does without
			m.clear(r)
			break
		}
	}
	return nil
}

func (m *membership) add(r *run, item value.Value) error {
	switch {
	case isDefinite(item):
		_, err := m.definite.add(r, item)
		return err
	case len(m.doubtful) > 0 && compare.Equivalent(item, m.doubtful[len(m.doubtful)-1]):
		return nil
	default:
		m.doubtful = append(m.doubtful, item)
		return m.grow(r, limit.ValueBytes)
	}
}

func (m *membership) contains(r *run, item value.Value) (value.Value, error) {
	if m.definite.has(item) {
		return value.Bool(true), nil
	}
	r.work -= len(m.doubtful)
	return builtin.In(&r.Env, item, value.List(m.doubtful...))
}

// clear drops the hashed items.
func (m *membership) clear(r *run) {
	if m.hashed {
		m.release(r)
		m.definite.clear(r)
		m.doubtful, m.hashed = nil, false
	}
}

func (m *membership) forget(r *run) {
	m.clear(r)
	m.list, m.remembered = null, false
}

func (c *compiler) in(e *syntax.Binary) eval {
	item := c.expr(e.Left)
	// A conversion that the variable's declared labels decide is the same for every row, so it waits until the list is known to be new.
	var list eval
	var convert converter
	if subject, _ := plan.PropertyPath(e.Left); len(c.Targets[subject]) > 0 {
		list, convert = c.expr(e.Right), c.converter(e.Left, true)
	} else {
		list = c.converted(e.Right, e.Left, true)
	}
	isIn := c.memberTest(convert)
	return func(r *run) (value.Value, error) {
		a, err := item(r)
		if err != nil {
			return null, err
		}
		b, err := list(r)
		if err != nil {
			return null, err
		}
		v, err := isIn(r, a, b)
		return v, located(err, e)
	}
}

// soughtBy returns y if e is any(x IN list WHERE x = y), none(x IN list WHERE x = y) or all(x IN list WHERE x <> y), and y
// is the same for every x. Those are y IN list and its negation. Otherwise it returns nil.
func (c *compiler) soughtBy(e *syntax.Comprehension) plan.Expr {
	want := syntax.Equal
	if e.Quantifier == syntax.All {
		want = syntax.NotEqual
	}
	where, ok := e.Where.(*syntax.Binary)
	if !ok || where.Op != want || e.Quantifier == syntax.Single || !c.shortcuts() {
		return nil
	}
	for _, sides := range [][2]plan.Expr{{where.Left, where.Right}, {where.Right, where.Left}} {
		each, ok := sides[0].(*syntax.Variable)
		sought := sides[1]
		if ok && each.ID == e.Var.ID && !slices.Contains(syntax.FreeVars(sought), each.ID) && !c.IsVolatile(sought) && !c.Converts(sought) {
			return sought
		}
	}
	return nil
}

// quantifiedIn compiles a quantifier that soughtBy accepts.
func (c *compiler) quantifiedIn(e *syntax.Comprehension, sought plan.Expr) eval {
	item, isIn := c.expr(sought), c.memberTest(nil)
	return c.overList(e.List, func(r *run, list value.Value) (value.Value, error) {
		found := value.Bool(false)
		if list.Len() > 0 { // with no item, the predicate is never evaluated and cannot fail
			v, err := item(r)
			if err == nil {
				found, err = isIn(r, v, list)
			}
			if err != nil {
				return null, err
			}
		}
		if e.Quantifier == syntax.Any {
			return found, nil
		}
		return not(found), nil
	})
}
