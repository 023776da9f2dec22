package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/value"
)

// needed returns v if anything uses it, and otherwise 0.
func (c *compiler) needed(v plan.Var) plan.Var {
	if c.used[v] {
		return v
	}
	return 0
}

// expansion is a compiled plan.Expand.
type expansion struct {
	*hop
	columns    batch      // the new variables that later operators use
	wanted     []plan.Var // all that they use
	exclusions []exclusion
	label      *impliedLabel // or nil
	readsPeers bool
	readsRels  bool
	readsType  bool
	shortcuts  bool
}

// expander is the state of an Expand.
type expander struct {
	*expansion
	pusher   segmentPusher
	segments []graph.Segment
	excluded []graph.ID
	counted  batch
	degrees  degreeMemo
	links    *linker // of an Expand(Into)
}

func (c *compiler) expand(n *plan.Node, op *plan.Expand) factory {
	x := &expansion{columns: batch{relVar: c.needed(op.Rel)}, wanted: c.wanted(), label: c.labelled[n], shortcuts: c.shortcuts()}
	if !op.Into {
		x.columns.nodeVar = c.needed(op.To)
	}
	repeats := c.repeatsOf(n, op)
	x.hop = c.hop(op.Hop)
	x.readsPeers = c.read[x.columns.nodeVar] && repeats.node == 0
	x.exclusions = c.exclusions(n, op.Hop)
	x.readsRels = c.read[x.columns.relVar]
	x.readsType = c.typed[x.columns.relVar]
	input := c.operator(n.Input)
	return func(r *run, out sink) source {
		out, forget := repeats.dropping(r, out)
		e := &expander{expansion: x, pusher: segmentPusher{r: r, out: out, readsRels: x.readsRels, readsType: x.readsType}}
		if op.Into && x.shortcuts {
			e.links = &linker{r: r, hop: x.hop}
		}
		src := input(r, e.take)
		return func() error {
			defer forget()
			defer e.degrees.clear(r)
			if err := e.chooseColumns(r); err != nil {
				return err
			}
			return src()
		}
	}
}

// chooseColumns adds the new node to the columns if its label has to be tested.
func (e *expander) chooseColumns(r *run) error {
	e.pusher.batch, e.pusher.readsPeers = e.columns, e.readsPeers
	if e.label == nil {
		return nil
	}
	implied, err := e.label.holds(r)
	if !implied {
		e.pusher.batch.nodeVar, e.pusher.readsPeers = e.To, true
	}
	return err
}

func (e *expander) take(b *batch) error {
	r := e.pusher.r
	if e.links != nil {
		if others, err := e.links.prepare(b); err != nil {
			return err
		} else if others != nil {
			return e.close(b, others)
		}
	}
	from := b.ids(e.From)
	if from != nil && !e.Into && e.onlyCounts(b) {
		return e.count(b, from)
	}
	r.announceBatch(b)
	e.pusher.announced = len(from) > 1 && !e.Into
	for i := range b.n {
		if e.pusher.announced && i%prefetchWindow() == 0 {
			e.prefetch(r, from[i:], e.pusher.readsPeers)
		}
		b.bind(r.frame, i)
		if err := e.list(); err != nil {
			return err
		}
		if err := e.pusher.pushJoined(e.segments, e.excluded); err != nil {
			return err
		}
	}
	return nil
}

// list finds the relationships for the row in the frame, and those among them that it may not take.
func (e *expander) list() (err error) {
	r := e.pusher.r
	node := r.frame[e.From].ID()
	if e.segments, err = e.edges(r, e.segments, node, e.target(r), e.Direction); err != nil {
		return err
	}
	e.excluded = r.excluded(e.excluded[:0], e.exclusions, node)
	return r.tick(1)
}

// onlyCounts reports whether later operators cannot tell apart the rows that come of b.
func (e *expander) onlyCounts(b *batch) bool {
	return e.shortcuts && e.pusher.batch.nodeVar == 0 && e.pusher.batch.relVar == 0 && !b.varies(e.wanted)
}

// count pushes as many rows as the nodes have relationships, without listing them.
func (e *expander) count(b *batch, from []graph.ID) error {
	r := e.pusher.r
	if len(e.exclusions) == 0 && e.Direction != graph.Both {
		total, err := e.degrees.sum(r, e.hop, from)
		if err != nil {
			return err
		}
		return e.pushCount(int(total), b.n)
	}
	total := 0
	for i := range b.n {
		if i%prefetchWindow() == 0 && b.n > 1 {
			e.prefetch(r, from[i:], false)
		}
		b.bind(r.frame, i)
		if err := e.list(); err != nil {
			return err
		}
		for j := range e.segments {
			rels := e.segments[j].Rels
			total += len(rels)
			for k, id := range e.excluded {
				if slices.Contains(rels, id) && !slices.Contains(e.excluded[:k], id) {
					total--
				}
			}
		}
	}
	return e.pushCount(total, 0)
}

// pushCount pushes n rows with no columns, which took so much work to find.
func (e *expander) pushCount(n, work int) error {
	err := e.pusher.r.tick(work)
	for ; err == nil && n > 0; n -= e.counted.n {
		e.counted.n = min(n, mostCountedRows())
		err = e.pusher.out(&e.counted)
	}
	return err
}

// relList returns ids as a list of relationships, backwards if reversed.
func relList(ids []graph.ID, reversed bool) value.Value {
	rels := make([]value.Value, len(ids))
	for i, id := range ids {
		rels[i] = value.RelationshipRef(id)
	}
	if reversed {
		slices.Reverse(rels)
	}
	return value.List(rels...)
}
