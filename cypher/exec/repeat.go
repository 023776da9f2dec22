package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/value"
)

// repeater is the state of a Repeat: a depth-first walk over the repetitions of its step.
type repeater struct {
	*stepper
	reservation
	out sink
	hop *hop

	used     trail
	excluded int
	levels   []choices
	taken    []*repetition // one from each level but the last
	depth    int
}

// choices are the repetitions from one node of the walk.
type choices struct {
	all     []repetition
	next    int
	charged int64
}

func (c *compiler) repeat(op *plan.Repeat) stage {
	s, h := c.step(op.Step, op.Reversed), c.hop(op.Hop)
	return func(r *run, out sink) sink {
		return r.eachRow((&repeater{stepper: newStepper(r, s), out: out, hop: h}).walk)
	}
}

func (w *repeater) walk() error {
	r := w.r
	defer func() {
		w.release(r)
		w.levels = nil
	}()
	w.used.cut(0)
	w.used.push(r.relsIn(nil, w.hop.Differs)...)
	w.excluded = len(w.used.rels)
	w.depth = 0
	w.taken = w.taken[:0]
	err := w.arrive(r.frame[w.hop.From].ID())
	for err == nil && w.depth > 0 {
		w.taken = w.taken[:w.depth-1]
		w.used.cut(w.excluded + len(w.taken)*len(w.Rels))
		l := &w.levels[w.depth-1]
		if l.next == len(l.all) {
			w.depth--
			continue
		}
		next := &l.all[l.next]
		l.next++
		if !slices.ContainsFunc(next.rels, w.used.has) {
			w.used.push(next.rels...)
			w.taken = append(w.taken, next)
			err = w.arrive(next.to)
		}
	}
	return err
}

func (w *repeater) arrive(node graph.ID) (err error) {
	r, count := w.r, int64(len(w.taken))
	if err := r.tick(1); err != nil {
		return err
	}
	if target := w.hop.target(r); count >= w.Bounds.Min && (target == anyPeer || target == node) {
		r.frame[w.hop.To] = value.NodeRef(node)
		w.bind(r, w.taken)
		if err := w.out(oneRow); err != nil {
			return err
		}
	}
	if count == w.Bounds.Max {
		return nil
	}
	if w.depth == len(w.levels) {
		w.levels = append(w.levels, choices{})
	}
	l := &w.levels[w.depth]
	if l.all, err = w.from(node, l.all[:0]); err != nil {
		return err
	}
	more := max(w.size(l.all)-l.charged, 0)
	l.next = 0
	l.charged = l.charged + more
	w.depth = w.depth + 1
	return w.grow(r, more)
}
