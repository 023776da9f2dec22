package exec

import (
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// aggregation is one compiled call of an aggregating function.
type aggregation struct {
	call     *syntax.Call
	function *builtin.Function
	args     []eval
	isCount  bool     // it is count(), which needs no Aggregator
	variable plan.Var // its argument, if that is a variable
}

// accumulator holds one aggregation for every group.
type accumulator struct {
	*aggregation
	counts      []int64
	aggregators []builtin.Aggregator
	seen        valueSet    // for DISTINCT
	held        reservation // by the aggregators
	grouped     bool
	values      []value.Value
	pair        [2]value.Value
}

func (a *accumulator) addGroup() {
	if a.isCount {
		a.counts = append(a.counts, 0)
	} else {
		a.aggregators = append(a.aggregators, a.function.Aggregate())
	}
}

// addBatch folds rows that are all of one group.
func (a *accumulator) addBatch(r *run, group int, b *batch) error {
	ids, seen := a.seen.idsOf(b, a.variable)
	switch {
	case a.call.Star || a.isCount && ids != nil && !a.call.Distinct:
		a.counts[group] += int64(b.n)
	case a.isCount && ids != nil && !a.grouped:
		added, err := seen.addAll(r, ids)
		a.counts[group] += int64(added)
		return err
	default:
		r.announceBatch(b)
		for i := range b.n {
			b.bind(r.frame, i)
			if err := a.addRow(r, group); err != nil {
				return err
			}
		}
	}
	return nil
}

func (a *accumulator) addRow(r *run, group int) error {
	if err := r.evalAll(a.args, a.values); err != nil || !a.call.Star && a.values[0].IsNull() {
		return err
	}
	if a.call.Distinct {
		if added, err := a.isNew(r, group); !added || err != nil {
			return err
		}
	}
	if a.isCount {
		a.counts[group]++
		return nil
	}
	held := r.Held
	err := a.aggregators[group].Add(&r.Env, a.values)
	if invariants.Enabled {
		r.reserved += r.Held - held
	}
	a.held.bytes, r.Held = a.held.bytes+r.Held-held, held
	return located(err, a.call)
}

func (a *accumulator) isNew(r *run, group int) (bool, error) {
	if !a.grouped {
		return a.seen.add(r, a.values[0])
	}
	a.pair = [2]value.Value{value.Int(int64(group)), a.values[0]}
	_, added, err := a.seen.others.insert(r, a.pair[:])
	return added, err
}

func (a *accumulator) result(r *run, group int) (value.Value, error) {
	if a.isCount {
		return value.Int(a.counts[group]), nil
	}
	v, err := a.aggregators[group].Result(&r.Env)
	return v, located(err, a.call)
}

// grouping is the state of an Aggregate operator.
type grouping struct {
	r            *run
	op           *plan.Aggregate
	keys         []eval
	keyVars      []plan.Var // what the keys are computed from
	volatile     bool       // the keys can differ even when those do not
	key          []value.Value
	groups       table
	accumulators []*accumulator
}

func (c *compiler) aggregate(n *plan.Node, op *plan.Aggregate) factory {
	var aggregations []*aggregation
	for _, item := range op.Aggregates {
		call := item.Expr.(*syntax.Call)
		a := &aggregation{call: call, function: c.Query.Functions[call], args: c.exprs(call.Args), isCount: strings.EqualFold(call.Name, "count")}
		if len(call.Args) > 0 {
			if v, ok := call.Args[0].(*syntax.Variable); ok {
				a.variable = v.ID
			}
		}
		aggregations = append(aggregations, a)
	}
	keyExprs := plan.PartsOf(op).Exprs[:len(op.Keys)]
	keys, keyVars := c.exprs(keyExprs), syntax.FreeVars(keyExprs...)
	volatile := slices.ContainsFunc(keyExprs, c.IsVolatile)
	input := c.operator(n.Input)
	return func(r *run, out sink) source {
		g := &grouping{r: r, op: op, keys: keys, keyVars: keyVars, volatile: volatile, key: make([]value.Value, len(keys))}
		for _, a := range aggregations {
			g.accumulators = append(g.accumulators, &accumulator{aggregation: a, grouped: len(keys) > 0, values: make([]value.Value, len(a.args))})
		}
		src := input(r, g.take)
		return func() error {
			defer g.clear()
			if len(keys) == 0 {
				g.addGroup()
			}
			if err := src(); err != nil {
				return err
			}
			return g.emit(out)
		}
	}
}

func (g *grouping) addGroup() {
	for _, a := range g.accumulators {
		a.addGroup()
	}
}

// groupOfRow returns the number of the group that the row in the frame belongs to.
func (g *grouping) groupOfRow() (int, error) {
	const aggregatorBytes = 64
	if len(g.keys) == 0 {
		return 0, nil
	}
	if err := g.r.evalAll(g.keys, g.key); err != nil {
		return 0, err
	}
	group, added, err := g.groups.insert(g.r, g.key)
	if added {
		g.addGroup()
		err = g.groups.keys.grow(g.r, aggregatorBytes*int64(len(g.accumulators)))
	}
	return group, err
}

func (g *grouping) take(b *batch) error {
	if err := g.r.tick(b.n); err != nil {
		return err
	}
	if !g.volatile && !b.varies(g.keyVars) {
		group, err := g.groupOfRow()
		for i := 0; err == nil && i < len(g.accumulators); i++ {
			err = g.accumulators[i].addBatch(g.r, group, b)
		}
		return err
	}
	g.r.announceBatch(b)
	for row := range b.n {
		b.bind(g.r.frame, row)
		group, err := g.groupOfRow()
		for i := 0; err == nil && i < len(g.accumulators); i++ {
			err = g.accumulators[i].addRow(g.r, group)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (g *grouping) emit(out sink) (err error) {
	r, groups := g.r, g.groups.keys.n
	if len(g.keys) == 0 {
		groups = 1
	}
	for group := range groups {
		for i, key := range g.op.Keys {
			r.frame[key.Var] = g.groups.keys.at(group)[i]
		}
		for i, a := range g.accumulators {
			if r.frame[g.op.Aggregates[i].Var], err = a.result(r, group); err != nil {
				return err
			}
		}
		if err = r.tick(1); err == nil {
			err = out(oneRow)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (g *grouping) clear() {
	g.groups.clear(g.r)
	for _, a := range g.accumulators {
		a.seen.clear(g.r)
		a.held.release(g.r)
		a.counts, a.aggregators = a.counts[:0:min(cap(a.counts), batchSize())], nil
	}
}
