package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/value"
)

func (c *compiler) path(op *plan.Path) stage {
	if !c.used[op.Var] {
		return func(_ *run, out sink) sink { return out }
	}
	c.use(op.Start)
	c.use(op.Rels...)
	return func(r *run, out sink) sink {
		var rels []graph.ID
		return passing(r, func() error {
			rels = r.relsIn(rels[:0], op.Rels)
			node := r.frame[op.Start].ID()
			elements := append(make([]value.Value, 0, 2*len(rels)+1), value.NodeRef(node))
			for _, id := range rels {
				rel, err := r.graph.Rel(id)
				if err != nil {
					return err
				}
				node, _ = across(rel, node, graph.Both)
				elements = append(elements, value.RelationshipRef(id), value.NodeRef(node))
			}
			r.frame[op.Var] = value.Path(elements...)
			return r.tick(len(rels))
		}, out)
	}
}

// across returns the node that rel leads to from node in direction dir, if it does.
func across(rel graph.Rel, node graph.ID, dir graph.Direction) (graph.ID, bool) {
	if dir&graph.Outgoing != 0 && rel.Start == node {
		return rel.End, true
	}
	return rel.Start, dir&graph.Incoming != 0 && rel.End == node
}

// endsFinder is the state of an Endpoints operator.
type endsFinder struct {
	r    *run
	out  sink
	op   *plan.Endpoints
	hop  *hop
	name string
	rels []graph.Rel
	seen trail

	rowByRow sink
	// These hold what was read for a batch of relationships.
	batch        batch
	described    []graph.Rel
	starts, ends []graph.ID
}

func (c *compiler) endpoints(op *plan.Endpoints) stage {
	h := c.hop(op.Hop)
	c.use(op.Rel)
	inBatches := op.Bounds == nil && c.shortcuts()
	return func(r *run, out sink) sink {
		f := &endsFinder{r: r, out: out, op: op, hop: h, name: c.Vars[op.Rel].Name}
		f.rowByRow = r.eachRow(f.find)
		if !inBatches {
			return f.rowByRow
		}
		return f.take
	}
}

// take reads a column of relationships in batches. They exist, since a graph that cannot change has just listed them.
func (f *endsFinder) take(b *batch) error {
	if !f.r.frozen || b.relVar != f.op.Rel || len(b.rels) < fewestAnnounced() {
		return f.rowByRow(b)
	}
	for from := 0; from < b.n; from += f.batch.n {
		f.batch = b.slice(from, min(from+batchSize(), b.n))
		f.described = resized(f.described, f.batch.n)
		follow := f.followDescribed
		if f.r.graph.RelOfEach(f.batch.rels, f.described) != nil { // the single reads fail at the row that they should
			follow = f.rowByRow
		}
		if err := follow(&f.batch); err != nil {
			return err
		}
	}
	return nil
}

func (f *endsFinder) followDescribed(b *batch) error {
	f.r.announceBatch(b)
	f.announceEnds()
	for i, rel := range f.described {
		if !f.allows(rel.Type) {
			continue
		}
		b.bind(f.r.frame, i)
		f.rels = append(f.rels[:0], rel)
		if err := f.followFromEachStart(); err != nil {
			return err
		}
	}
	return f.r.tick(b.n)
}

// announceEnds announces the nodes that a directed pattern is about to bind.
func (f *endsFinder) announceEnds() {
	start, end := f.op.From, f.op.To
	if f.op.Direction == graph.Incoming {
		start, end = end, start
	}
	if f.op.Direction == graph.Both || f.op.FromBound || f.op.Into || !f.r.program.readsAhead[start] && !f.r.program.readsAhead[end] {
		return
	}
	f.starts, f.ends = f.starts[:0], f.ends[:0]
	for _, rel := range f.described {
		f.starts, f.ends = append(f.starts, rel.Start), append(f.ends, rel.End)
	}
	f.r.announce(start, graph.Node, f.starts)
	f.r.announce(end, graph.Node, f.ends)
}

func (f *endsFinder) allows(relType graph.Token) bool {
	return f.hop.types == nil || slices.ContainsFunc(f.hop.types, func(t *name) bool { return t.token(f.r) == relType })
}

// load reads the relationships that are bound, and reports whether they can match at all.
func (f *endsFinder) load() (bool, error) {
	r, held := f.r, f.r.frame[f.op.Rel:][:1]
	if bounds := f.op.Bounds; bounds != nil {
		if list := held[0]; list.Kind() != value.KindList && !list.IsNull() {
			return false, typeError("a variable-length relationship", "a LIST", list)
		} else if n := int64(list.Len()); list.IsNull() || n < bounds.Min || n > bounds.Max {
			return false, nil
		}
		held = held[0].List()
	}
	f.rels = f.rels[:0]
	f.seen.cut(0)
	for _, v := range held {
		if live, err := r.isLive(graph.Relationship, v, f.name); !live || err != nil || f.seen.has(v.ID()) {
			return false, err
		}
		rel, err := r.graph.Rel(v.ID())
		if err != nil || !f.allows(rel.Type) {
			return false, err
		}
		f.rels = append(f.rels, rel)
		f.seen.push(v.ID())
	}
	return true, nil
}

func (f *endsFinder) find() error {
	if ok, err := f.load(); !ok {
		return err
	}
	return f.followFromEachStart()
}

// followFromEachStart gives a row for each node from which the loaded relationships form a path.
func (f *endsFinder) followFromEachStart() error {
	r, op := f.r, f.op
	switch {
	case op.FromBound:
		return f.follow(r.frame[op.From].ID())
	case len(f.rels) == 0 && op.Into && op.From != op.To:
		return f.follow(r.frame[op.To].ID())
	case len(f.rels) == 0: // an empty list leads from each node to itself
		return target{}.scan(newLister(r, r.eachRow(func() error { return f.follow(r.frame[op.From].ID()) }), op.From, false))
	}
	first := f.rels[0]
	if err := f.follow(first.Start); err != nil || first.Start == first.End {
		return err
	}
	return f.follow(first.End)
}

// follow gives a row if the relationships form a path from start.
func (f *endsFinder) follow(start graph.ID) error {
	node := start
	for _, rel := range f.rels {
		var ok bool
		if node, ok = across(rel, node, f.op.Direction); !ok {
			return nil
		}
	}
	f.r.frame[f.op.From] = value.NodeRef(start)
	if f.op.Into && f.r.frame[f.op.To].ID() != node {
		return nil
	}
	f.r.frame[f.op.To] = value.NodeRef(node)
	return f.out(oneRow)
}
