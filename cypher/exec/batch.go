package exec

import (
	"errors"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/value"
)

// batch is n rows, n > 0, that differ only in its columns. A column that is not nil has n entries.
// The receiver must not change a batch, or keep it.
type batch struct {
	n                        int
	nodes, rels              []graph.ID
	items                    []value.Value
	nodeVar, relVar, itemVar plan.Var
}

// oneRow is the row that is in the frame.
var oneRow = &batch{n: 1}

// bind puts row i in the frame.
func (b *batch) bind(frame []value.Value, i int) {
	if b.nodes != nil {
		frame[b.nodeVar] = value.NodeRef(b.nodes[i])
	}
	if b.rels != nil {
		frame[b.relVar] = value.RelationshipRef(b.rels[i])
	}
	if b.items != nil {
		frame[b.itemVar] = b.items[i]
	}
}

// ids returns the column of v if it has one of ids, or nil.
func (b *batch) ids(v plan.Var) []graph.ID {
	switch v {
	case b.nodeVar:
		return b.nodes
	case b.relVar:
		return b.rels
	default:
		return nil
	}
}

// varies reports whether any of vars has a column.
func (b *batch) varies(vars []plan.Var) bool {
	for _, v := range vars {
		if b.ids(v) != nil || v == b.itemVar && b.items != nil {
			return true
		}
	}
	return false
}

// slice returns rows from up to but not including to.
func (b *batch) slice(from, to int) batch {
	part := *b
	part.n = to - from
	if b.nodes != nil {
		part.nodes = b.nodes[from:to]
	}
	if b.rels != nil {
		part.rels = b.rels[from:to]
	}
	if b.items != nil {
		part.items = b.items[from:to]
	}
	return part
}

// gatherer copies chosen rows of batches into buffers of its own.
type gatherer struct {
	batch
	nodeBuffer, relBuffer []graph.ID
	itemBuffer            []value.Value
}

// gather returns the rows of b at the indexes in chosen, which is not empty.
func (g *gatherer) gather(b *batch, chosen []int32) *batch {
	if len(chosen) == b.n {
		return b
	}
	return g.copyRows(b, chosen)
}

// copyRows is gather for indexes that may repeat.
func (g *gatherer) copyRows(b *batch, chosen []int32) *batch {
	g.batch = batch{n: len(chosen), nodeVar: b.nodeVar, relVar: b.relVar, itemVar: b.itemVar}
	g.nodes = pick(&g.nodeBuffer, b.nodes, chosen)
	g.rels = pick(&g.relBuffer, b.rels, chosen)
	g.items = pick(&g.itemBuffer, b.items, chosen)
	return &g.batch
}

func pick[T any](buffer *[]T, column []T, chosen []int32) []T {
	if column == nil {
		return nil
	}
	picked := slices.Grow((*buffer)[:0], len(chosen))[:len(chosen)]
	for at, i := range chosen {
		picked[at] = column[i]
	}
	*buffer = picked
	return picked
}

type (
	// sink takes an operator's rows.
	sink func(*batch) error
	// source runs an operator, and all beneath it, to the end. It can be run again.
	source func() error
	// factory makes an operator, and all beneath it, for one run.
	factory func(r *run, out sink) source
)

// eachRow returns the sink that calls do with each row in the frame.
func (r *run) eachRow(do func() error) sink {
	return func(b *batch) error {
		r.announceBatch(b)
		for i := range b.n {
			b.bind(r.frame, i)
			if err := r.tick(1); err != nil {
				return err
			}
			if err := do(); err != nil {
				return err
			}
		}
		return nil
	}
}

// stopper lets a sink end its source early. Each has an error of its own, which passes through the
// operators between as any error does, so that an inner stop is never taken for an outer one.
type stopper struct{ stop error }

func newStopper() stopper { return stopper{errors.New("enough rows")} }

func (s stopper) run(src source) error {
	if err := src(); !errors.Is(err, s.stop) {
		return err
	}
	return nil
}
