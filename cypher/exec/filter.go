package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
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
	const firstPart = 64
	return func(b *batch) (err error) {
		for from, size := 0, firstPart; from < b.n; from, size = from+size, min(2*size, batchSize) {
			rows := b
			if b.n > firstPart {
				part, rows = b.slice(from, min(from+size, b.n)), &part
			}
			if err = r.tick(rows.n); err != nil {
				return err
			}
			if chosen, err = choose(rows, chosen[:0]); err == nil && len(chosen) > 0 {
				err = out(kept.gather(rows, chosen))
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
}

func (r *run) chooserOf(keep test) chooser {
	return func(b *batch, chosen []int32) ([]int32, error) {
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

func (c *compiler) filter(op *plan.Filter) stage {
	tests := make([]test, len(op.Predicates))
	for i, e := range op.Predicates {
		tests[i] = c.test(e)
	}
	all := tests[0]
	if len(tests) > 1 {
		all = func(r *run) (bool, error) {
			for _, t := range tests {
				if ok, err := t(r); !ok || err != nil {
					return false, err
				}
			}
			return true, nil
		}
	}
	if v, label := plan.LabelTest(op.Predicates[0]); v != 0 && len(tests) == 1 {
		return labelFilter(v, newName(graph.Labels, label), all)
	}
	return func(r *run, out sink) sink { return selecting(r, out, all) }
}

// labelFilter tests a column of nodes without binding them.
func labelFilter(v plan.Var, label *name, general test) stage {
	return func(r *run, out sink) sink {
		rowByRow := r.chooserOf(general)
		return choosing(r, out, func(b *batch, chosen []int32) ([]int32, error) {
			token := label.token(r)
			if b.nodeVar != v || b.nodes == nil || token == graph.NoToken {
				return rowByRow(b, chosen)
			}
			for i, id := range b.nodes {
				if has, err := r.graph.HasLabel(id, token); err != nil {
					return nil, err
				} else if has {
					chosen = append(chosen, int32(i))
				}
			}
			return chosen, nil
		})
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
