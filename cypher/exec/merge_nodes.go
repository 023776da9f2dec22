package exec

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// nodeMerger is a compiled plan.MergeNodes.
type nodeMerger struct {
	op       *plan.MergeNodes
	vars     [2]plan.Var // the survivor, and the node that it absorbs
	resolve  []assignment
	transfer *transfer
}

// survivors leads from each node that has been absorbed to the one that absorbed it. With it, rows that
// name a group of duplicates in any pairs and any order fold the group into one node.
type survivors map[graph.ID]graph.ID

func (s survivors) of(v value.Value) value.Value {
	if v.Kind() != value.KindNode {
		return v
	}
	last := v.ID()
	for next, absorbed := s[last]; absorbed; next, absorbed = s[last] {
		last = next
	}
	for id := v.ID(); id != last; { // so that a long chain is walked once
		next := s[id]
		s[id], id = last, next
	}
	return value.NodeRef(last)
}

// mergeNodes is a barrier, so the frame is its own to write: both variables come out as the survivor.
func (c *compiler) mergeNodes(n *plan.Node, op *plan.MergeNodes) factory {
	m := &nodeMerger{op, [2]plan.Var{op.Into.ID, op.Absorbed().ID}, c.assignments(op.Resolve), c.transfer(op.Transfer, op.Duplicates)}
	c.use(m.vars[:]...)
	return c.barrier(n, c.live(n.Input), func(r *run, out sink) func(*savedRows) error {
		return func(rows *savedRows) error {
			gone := survivors{}
			forwarding := func(do func() error) func(int) error {
				return func(int) error {
					a, b := r.frame[m.vars[0]], r.frame[m.vars[1]]
					r.frame[m.vars[0]], r.frame[m.vars[1]] = gone.of(a), gone.of(b)
					err := do()
					r.frame[m.vars[0]], r.frame[m.vars[1]] = a, b // they may be an enclosing plan's
					return err
				}
			}
			if err := rows.each(r, forwarding(func() error { return located(m.merge(r, gone), op) })); err != nil {
				return err
			}
			return rows.each(r, forwarding(func() error { return out(oneRow) }))
		}
	})
}

func (m *nodeMerger) merge(r *run, gone survivors) error {
	for _, v := range m.vars {
		if node := r.frame[v]; node.IsNull() {
			return nil
		} else if node.Kind() != value.KindNode {
			return typeError("MERGE NODES", "two nodes", node)
		}
	}
	into, from := r.frame[m.vars[0]].ID(), r.frame[m.vars[1]].ID()
	if into == from {
		return nil
	}
	if history, err := r.isHistory(graph.Node, into, false); history || err != nil {
		return err
	}
	if err := r.refuseTemporal(from, "MERGE NODES cannot absorb it"); err != nil {
		return err
	}
	moved, err := m.transfer.choose(r, from)
	if err == nil {
		err = m.mergeContent(r, into, from)
	}
	if err == nil {
		err = m.transfer.move(r, moved, from, into)
	}
	if err != nil {
		return err
	}
	gone[from] = into
	return r.deleteDetached(from)
}

// mergeContent works out ON CONFLICT SET while both nodes are as they were, and applies it last.
func (m *nodeMerger) mergeContent(r *run, into, from graph.ID) error {
	var resolutions []change
	err := r.assign(m.resolve, func(c change) error {
		resolutions = append(resolutions, c)
		return nil
	})
	if err != nil {
		return err
	}
	labels, err := r.graph.Labels(from)
	if err == nil {
		err = r.absorb(graph.Node, into, from, m.op.OnConflict == syntax.KeepLast)
	}
	if err == nil {
		err = r.applyLabels(change{id: into, op: syntax.AddLabels, labels: labels})
	}
	for i := 0; err == nil && i < len(resolutions); i++ {
		err = located(r.apply(resolutions[i]), resolutions[i].at)
	}
	return err
}

// refuseTemporal fails for a temporal node, whose past versions would be left without what they refer to.
func (r *run) refuseTemporal(node graph.ID, consequence string) error {
	standing, err := r.graph.Standing(graph.Node, node)
	if err != nil || standing == graph.Timeless {
		return err
	}
	return status.Errorf(status.SemanticError, "node %d is temporal and must keep its history, so %s. Copy what is needed with SET and CREATE", node, consequence)
}
