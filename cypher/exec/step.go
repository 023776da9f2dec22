package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// step is a compiled plan.Step.
type step struct {
	*plan.Step
	plan     factory
	lists    []syntax.GroupVariable // those that are used
	needAll  bool
	reversed bool
}

func (c *compiler) step(s *plan.Step, reversed bool) *step {
	compiled := &step{Step: s, needAll: c.used[s.All], reversed: reversed}
	for _, l := range s.Lists {
		if c.used[l.List] {
			c.use(l.Each)
			compiled.lists = append(compiled.lists, l)
		}
	}
	c.use(s.To)
	c.use(s.Rels...)
	compiled.plan = c.operator(s.Plan)
	return compiled
}

// repetition is one match of a step.
type repetition struct {
	to     graph.ID
	rels   []graph.ID    // in the order written
	values []value.Value // one for each of the step's lists
}

// stepper lists the repetitions of a step from a node.
type stepper struct {
	*step
	r     *run
	src   source
	found []repetition
}

func newStepper(r *run, s *step) *stepper {
	st := &stepper{step: s, r: r}
	var ids []graph.ID // shared by many repetitions
	st.src = s.plan(r, r.eachRow(func() error {
		if cap(ids)-len(ids) < len(s.Rels) {
			ids = make([]graph.ID, 0, repetitionsPerArray()*len(s.Rels))
		}
		ids = r.relsIn(ids, s.Rels)
		found := repetition{to: r.frame[s.To].ID(), rels: slices.Clip(ids[len(ids)-len(s.Rels):])}
		for _, l := range s.lists {
			found.values = append(found.values, r.frame[l.Each])
		}
		st.found = append(st.found, found)
		return r.Memory.Fits(st.size(st.found))
	}))
	return st
}

// from appends the repetitions that begin at node to buf.
func (s *stepper) from(node graph.ID, buf []repetition) ([]repetition, error) {
	s.r.frame[s.From], s.found = value.NodeRef(node), buf
	err := s.src()
	buf, s.found = s.found, nil
	return buf, err
}

func (s *step) size(found []repetition) int64 {
	const repetitionBytes = 56
	return int64(len(found)) * (repetitionBytes + 8*int64(len(s.Rels)) + limit.ValueBytes*int64(len(s.lists)))
}

// bind binds the step's variables, as seen from outside, to the repetitions taken, which are in the order of travel.
func (s *step) bind(r *run, taken []*repetition) {
	at := func(i int) *repetition {
		if s.reversed {
			return taken[len(taken)-1-i]
		}
		return taken[i]
	}
	for j, l := range s.lists {
		items := make([]value.Value, len(taken))
		for i := range items {
			items[i] = at(i).values[j]
		}
		r.frame[l.List] = value.List(items...)
	}
	switch {
	case s.Single:
		r.frame[s.All] = value.RelationshipRef(taken[0].rels[0])
	case s.needAll:
		rels := make([]value.Value, 0, len(taken)*len(s.Rels))
		for i := range taken {
			for _, id := range at(i).rels {
				rels = append(rels, value.RelationshipRef(id))
			}
		}
		r.frame[s.All] = value.List(rels...)
	}
	r.work -= len(taken)
}
