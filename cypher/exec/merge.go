package exec

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// merger is a compiled plan.Merge.
type merger struct {
	op                *plan.Merge
	match             factory
	makers            []*maker
	onCreate, onMatch []assignment
	bound             []plan.Var // the pattern's variables that are used
	atomic            bool
}

func (c *compiler) merge(n *plan.Node, op *plan.Merge) factory {
	m := &merger{op: op, onCreate: c.assignments(op.OnCreate), onMatch: c.assignments(op.OnMatch), atomic: c.Query.AtomicUpdates}
	m.bound = c.usedOf(plan.PartsOf(op).Binds)
	m.makers, m.match = c.makers(&op.Create, op.Mode == syntax.MergeRows), c.operator(op.Match)
	if op.Mode == syntax.MergeRows {
		return c.streaming(n, m.rowByRow)
	}
	incoming := c.live(n.Input)
	return c.barrier(n, incoming, func(r *run, out sink) func(*savedRows) error { return m.allAtOnce(r, out, incoming) })
}

// rowByRow is plain MERGE, in which each row sees what the rows before it made.
func (m *merger) rowByRow(r *run, out sink) sink {
	matches := newSavedRows(m.bound)
	match := m.match(r, r.eachRow(func() error { return matches.save(r) }))
	finish := func(actions []assignment) error {
		if err := r.assign(actions, r.apply); err != nil {
			return err
		}
		return out(oneRow)
	}
	onMatch := func(int) error { return finish(m.onMatch) }
	return r.eachRow(func() error {
		defer matches.clear(r)
		if err := match(); err != nil {
			return err
		}
		if matches.n > 0 {
			return matches.each(r, onMatch)
		}
		if err := r.makeAll(m.makers); err != nil {
			return err
		}
		return finish(m.onCreate)
	})
}

// allAtOnce is MERGE ALL and MERGE SAME: every row is matched against the graph as it was before the
// clause, and then the pattern is made for each row that had no match.
func (m *merger) allAtOnce(r *run, out sink, incoming []plan.Var) func(*savedRows) error {
	whole := slices.Concat(incoming, m.bound)
	matched := newSavedRows(whole)
	unmatched := newSavedRows(incoming)
	created := newSavedRows(whole)
	match := m.match(r, r.eachRow(func() error { return matched.save(r) }))
	return func(input *savedRows) error {
		made := &madeOnce{entities: map[string]value.Value{}}
		defer func() {
			matched.clear(r)
			unmatched.clear(r)
			created.clear(r)
			made.release(r)
		}()
		err := input.each(r, func(int) error {
			before := matched.n
			if err := match(); err != nil || matched.n > before {
				return err
			}
			return unmatched.save(r)
		})
		if err != nil {
			return err
		}
		create := r.makeAll
		if m.op.Mode == syntax.MergeSame {
			create = func(makers []*maker) error { return made.makeAll(r, makers) }
		}
		err = unmatched.each(r, func(int) error {
			if err := create(m.makers); err != nil {
				return err
			}
			return created.save(r)
		})
		if err == nil {
			err = m.act(r, matched, created)
		}
		if err == nil {
			err = matched.replay(r, out)
		}
		if err == nil {
			err = created.replay(r, out)
		}
		return err
	}
}

// act runs ON MATCH and ON CREATE for all rows.
func (m *merger) act(r *run, matched, created *savedRows) error {
	changes := &changeSet{r: r}
	defer changes.release(r)
	write := r.apply
	if m.atomic {
		write = changes.add
	}
	if err := matched.each(r, func(int) error { return r.assign(m.onMatch, write) }); err != nil {
		return err
	}
	if err := created.each(r, func(int) error { return r.assign(m.onCreate, write) }); err != nil {
		return err
	}
	return changes.commit(false)
}

// madeOnce makes each distinct entity once. Two are the same if their labels or type, their
// properties and their ends are. 1 and 1.0 differ here, or the order of rows would pick which is stored.
type madeOnce struct {
	reservation
	entities map[string]value.Value
}

func (m *madeOnce) makeAll(r *run, makers []*maker) error {
	for _, maker := range makers {
		b, err := maker.design(r)
		if err != nil {
			return err
		}
		key := b.identity(maker.From != 0)
		if entity, ok := m.entities[key]; ok {
			r.frame[maker.Var] = entity
			continue
		}
		if err := m.grow(r, int64(len(key))+3*limit.ValueBytes); err != nil {
			return err
		}
		if err := maker.build(r, b); err != nil {
			return err
		}
		m.entities[key] = r.frame[maker.Var]
	}
	return nil
}

func (b blueprint) identity(isRel bool) string {
	key := fmt.Append(nil, isRel, b.labels, b.from, b.to)
	for _, p := range b.properties {
		key = fmt.Appendf(key, " %d %s", p.Key, p.Value)
	}
	return string(key)
}
