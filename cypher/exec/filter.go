package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// chooser appends to chosen the indexes of the rows of b to keep.
type chooser func(b *batch, chosen []int32) ([]int32, error)

// choosing returns the sink that passes on the rows that choose keeps. It takes a long batch in
// growing parts, so that a LIMIT above it saves work.
func choosing(r *run, out sink, choose chooser) sink {
	var kept gatherer
	var chosen []int32
	var part batch
	first, most := firstPart(), batchSize() // the compiler would not inline them in the closure
	size, epoch := first, r.epoch
	return func(b *batch) (err error) {
		if epoch != r.epoch {
			size, epoch = first, r.epoch
		}
		for from := 0; from < b.n; {
			rows := b
			if b.n > size || from > 0 {
				part, rows = b.slice(from, min(from+size, b.n)), &part
			}
			from += rows.n
			if err = r.tick(rows.n); err != nil {
				return err
			}
			chosen, err = choose(rows, chosen[:0])
			if invariants.Enabled {
				assertChosen(rows, chosen)
			}
			if err == nil && len(chosen) > 0 {
				err = out(kept.gather(rows, chosen))
			}
			if err != nil {
				size = first
				return err
			}
			size = min(size+rows.n, most)
		}
		return nil
	}
}

func (r *run) chooserOf(keep test) chooser {
	return func(b *batch, chosen []int32) ([]int32, error) {
		r.announceBatch(b)
		for i := range b.n {
			b.bind(r.frame, i)
			if ok, err := keep(r); err != nil {
				return nil, err
			} else if ok {
				chosen = append(chosen, int32(i))
			}
		}
		return chosen, nil
	}
}

// selecting returns the sink that passes on the rows that keep is true of.
func selecting(r *run, out sink, keep test) sink { return choosing(r, out, r.chooserOf(keep)) }

// filter gives each of the first predicates that can test a whole column a stage of its own.
func (c *compiler) filter(n *plan.Node, op *plan.Filter) stage {
	if implied := c.impliedLabel(n, op); implied != nil {
		return implied.filter
	}
	var stages []stage
	rest := op.Predicates
	for ; len(rest) > 0 && c.shortcuts(); rest = rest[1:] {
		s := c.columnFilter(rest[0])
		if s == nil {
			break
		}
		stages = append(stages, s)
	}
	if len(rest) > 0 {
		all := c.testAll(rest)
		stages = append(stages, func(r *run, out sink) sink { return selecting(r, out, all) })
	}
	return func(r *run, out sink) sink {
		for _, s := range slices.Backward(stages) {
			out = s(r, out)
		}
		return out
	}
}

func (c *compiler) testAll(predicates []plan.Expr) test {
	tests := make([]test, len(predicates))
	for i, e := range predicates {
		tests[i] = c.test(e)
	}
	if len(tests) == 1 {
		return tests[0]
	}
	return func(r *run) (bool, error) {
		for _, t := range tests {
			if ok, err := t(r); !ok || err != nil {
				return false, err
			}
		}
		return true, nil
	}
}

// columnFilter returns the stage for a predicate that can test a column of nodes without binding them, or nil.
func (c *compiler) columnFilter(e plan.Expr) stage {
	if v, label := plan.LabelTest(e); v != 0 {
		name, general := newName(graph.Labels, label), c.test(e)
		return func(r *run, out sink) sink { return choosing(r, out, labelChooser(r, v, name, r.chooserOf(general))) }
	}
	if e, ok := e.(*syntax.Binary); ok && e.Op == syntax.NotEqual {
		left, _ := e.Left.(*syntax.Variable)
		if right, _ := e.Right.(*syntax.Variable); left != nil && right != nil {
			return otherNodeFilter([]plan.Var{left.ID, right.ID}, c.test(e))
		}
	}
	return nil
}

func labelChooser(r *run, v plan.Var, label *name, rowByRow chooser) chooser {
	var labels [][]graph.Token
	return func(b *batch, chosen []int32) ([]int32, error) {
		token := label.token(r)
		if b.nodeVar != v || b.nodes == nil || token == graph.NoToken {
			return rowByRow(b, chosen)
		}
		if r.frozen && b.n >= fewestAnnounced() {
			labels = resized(labels, b.n)
			if r.graph.LabelsOfEach(b.nodes, labels) == nil { // otherwise the single reads say what is wrong, if anything
				for i, held := range labels {
					if slices.Contains(held, token) {
						chosen = append(chosen, int32(i))
					}
				}
				return chosen, nil
			}
		}
		for i, id := range b.nodes {
			if has, err := r.graph.HasLabel(id, token); err != nil {
				return nil, err
			} else if has {
				chosen = append(chosen, int32(i))
			}
		}
		return chosen, nil
	}
}

// otherNodeFilter serves a <> b. If one is a column and the other one node, it passes on the stretches
// between that node's rows as they are.
func otherNodeFilter(sides []plan.Var, general test) stage {
	return func(r *run, out sink) sink {
		rowByRow := selecting(r, out, general)
		var part batch
		return func(b *batch) error {
			at := slices.Index(sides, b.nodeVar)
			if at < 0 || b.nodes == nil || b.varies(sides[1-at:][:1]) || r.frame[sides[1-at]].Kind() != value.KindNode {
				return rowByRow(b)
			}
			for from, other := 0, r.frame[sides[1-at]].ID(); from < b.n; from += part.n + 1 {
				n := slices.Index(b.nodes[from:], other)
				if n < 0 {
					n = b.n - from
				}
				part = b.slice(from, from+n)
				if n > 0 {
					if err := out(&part); err != nil {
						return err
					}
				}
			}
			return nil
		}
	}
}

func (c *compiler) require(op *plan.Require) stage {
	c.use(op.Var)
	return func(r *run, out sink) sink {
		return selecting(r, out, func(r *run) (bool, error) { return r.isLive(graph.Node, r.frame[op.Var], c.Vars[op.Var].Name) })
	}
}

// isLive reports whether v, which a pattern uses under a name, is an entity that exists.
func (r *run) isLive(want graph.Entity, v value.Value, name string) (bool, error) {
	if v.IsNull() {
		return false, nil
	}
	if entity, ok := entityOf(v); !ok || entity != want {
		return false, typeError("in a pattern, "+syntax.QuoteVariable(name), "to be a "+want.String(), v)
	}
	return r.graph.Exists(want, v.ID())
}

func (c *compiler) distinctRels(op *plan.DistinctRels) stage {
	c.use(op.Rel)
	c.use(op.Others...)
	own := []plan.Var{op.Rel}
	return func(r *run, out sink) sink {
		var mine, others []graph.ID
		return selecting(r, out, func(r *run) (bool, error) {
			mine, others = r.relsIn(mine[:0], own), r.relsIn(others[:0], op.Others)
			return !slices.ContainsFunc(mine, func(id graph.ID) bool { return slices.Contains(others, id) }), nil
		})
	}
}

// relsIn appends the relationships that vars hold, alone or in lists.
func (r *run) relsIn(ids []graph.ID, vars []plan.Var) []graph.ID {
	for _, v := range vars {
		if held := r.frame[v]; held.Kind() == value.KindRelationship {
			ids = append(ids, held.ID())
		} else {
			for _, rel := range held.List() {
				ids = append(ids, rel.ID())
			}
		}
	}
	return ids
}
