package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// joiner is the state of a Join. It runs the right side when the first left row comes, so an empty
// left side costs nothing.
type joiner struct {
	r         *run
	out       sink
	leftKeys  []eval
	rightKeys []eval
	right     source
	built     bool

	saved *savedRows // the right rows
	keys  table
	key   []value.Value
	// The right rows of one key form a list: first and last by key, and next by row, with -1 at the end.
	first, last, next []int32

	shared  []plan.Var // bound by both sides: the left's values are put back after the right has run
	earlier []value.Value
}

func (c *compiler) join(n *plan.Node, op *plan.Join) factory {
	var shared []plan.Var
	if op.OnNodes {
		shared = syntax.FreeVars(op.LeftKeys...)
	}
	vars := slices.DeleteFunc(c.live(op.Right), func(v plan.Var) bool { return slices.Contains(shared, v) })
	leftKeys, rightKeys := c.exprs(op.LeftKeys), c.exprs(op.RightKeys)
	right, left := c.operator(op.Right), c.operator(n.Input)
	return func(r *run, out sink) source {
		j := &joiner{
			r: r, out: out, leftKeys: leftKeys, rightKeys: rightKeys, saved: newSavedRows(vars),
			key: make([]value.Value, len(leftKeys)), shared: shared, earlier: make([]value.Value, len(shared)),
		}
		build, probe := j.build, j.probe
		if len(leftKeys) == 0 {
			build, probe = j.saveAndPass, j.product
		}
		j.right = right(r, r.eachRow(build))
		src := left(r, r.eachRow(probe))
		return func() error {
			defer j.clear()
			return src()
		}
	}
}

// saveAndPass lets the first left row of a product stream, so that a LIMIT can end it early.
func (j *joiner) saveAndPass() error {
	if err := j.saved.save(j.r); err != nil {
		return err
	}
	return j.out(oneRow)
}

func (j *joiner) product() error {
	if j.built {
		return j.saved.replay(j.r, j.out)
	}
	j.built = true
	return j.right()
}

// evalKey reports whether the key can equal anything. One that holds null or NaN cannot, and for the
// rest the table's equivalence is equality.
func (j *joiner) evalKey(keys []eval) (bool, error) {
	err := j.r.evalAll(keys, j.key)
	return err == nil && !slices.ContainsFunc(j.key, func(v value.Value) bool { return !isDefinite(v) }), err
}

func (j *joiner) build() error {
	const linkBytes = 12
	if ok, err := j.evalKey(j.rightKeys); !ok {
		return err
	}
	key, added, err := j.keys.insert(j.r, j.key)
	if err != nil {
		return err
	}
	row := int32(j.saved.n)
	j.next = append(j.next, -1)
	if added {
		j.first, j.last = append(j.first, row), append(j.last, row)
	} else {
		j.next[j.last[key]], j.last[key] = row, row
	}
	if err := j.saved.grow(j.r, linkBytes); err != nil {
		return err
	}
	return j.saved.save(j.r)
}

func (j *joiner) probe() error {
	if !j.built {
		j.built = true
		j.r.read(j.shared, j.earlier)
		if err := j.right(); err != nil {
			return err
		}
		j.r.write(j.shared, j.earlier)
	}
	if j.saved.n == 0 {
		return nil
	}
	if ok, err := j.evalKey(j.leftKeys); !ok {
		return err
	}
	key := j.keys.find(j.key)
	if key < 0 {
		return nil
	}
	for row := j.first[key]; row >= 0; row = j.next[row] {
		j.saved.restore(j.r, int(row))
		if err := j.r.tick(1); err != nil {
			return err
		}
		if err := j.out(oneRow); err != nil {
			return err
		}
	}
	return nil
}

func (j *joiner) clear() {
	j.saved.clear(j.r)
	j.keys.clear(j.r)
	j.built = false
	j.first = nil
	j.last = nil
	j.next = nil
}
