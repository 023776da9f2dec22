package exec

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
)

// impliedLabel is a test of a label at the far end of a hop. The store counts the relationships of a type
// that end at each label. Where that is all of them, the test is always true, and no node need be read.
type impliedLabel struct {
	hop   *hop
	label *name
	slot  int // in run.implied
}

// impliedLabel returns the test that op is, if it is one of those and nothing else.
func (c *compiler) impliedLabel(n *plan.Node, op *plan.Filter) *impliedLabel {
	v, label := plan.LabelTest(op.Predicates[0])
	expand, ok := n.Input.Op.(*plan.Expand)
	// A statement that writes can change its graph while an operator runs, and a valid time has no stored counts.
	if !ok || len(op.Predicates) > 1 || expand.Into || expand.To != v || !c.shortcuts() || c.Query.Writes || c.Query.ValidTime != nil {
		return nil
	}
	test := &impliedLabel{hop: newHop(expand.Hop), label: newName(graph.Labels, label), slot: c.program.impliedLabels}
	c.labelled[n.Input] = test
	c.program.impliedLabels++
	return test
}

// implication is what was found of an impliedLabel in one epoch.
type implication struct {
	epoch uint64
	holds bool
}

// holds reports whether every node that the hop can reach has the label. For a writer it never does,
// because to read the counts would conflict with every change of such a relationship.
func (t *impliedLabel) holds(r *run) (holds bool, err error) {
	known := &r.implied[t.slot]
	if known.epoch != r.epoch {
		if label := t.label.token(r); r.frozen && label != graph.NoToken {
			holds, err = t.counted(r, label)
		}
		*known = implication{r.epoch, holds}
	}
	return known.holds, err
}

func (t *impliedLabel) counted(r *run, label graph.Token) (bool, error) {
	for i := range max(len(t.hop.types), 1) {
		relType := graph.NoToken
		if t.hop.types != nil {
			if relType = t.hop.types[i].token(r); relType == graph.NoToken {
				continue
			}
		}
		all, err := r.graph.CountRels(graph.NoToken, relType, graph.NoToken)
		ending, starting := all, all
		if err == nil && t.hop.Direction != graph.Incoming {
			ending, err = r.graph.CountRels(graph.NoToken, relType, label)
		}
		if err == nil && t.hop.Direction != graph.Outgoing {
			starting, err = r.graph.CountRels(label, relType, graph.NoToken)
		}
		if err != nil || ending != all || starting != all {
			return false, err
		}
	}
	return true, nil
}

// filter is the stage of the test. The expansion beneath has asked holds, and pushes the node if need be.
func (t *impliedLabel) filter(r *run, out sink) sink {
	v := t.hop.To
	tested := choosing(r, out, labelChooser(r, v, t.label, func(*batch, []int32) ([]int32, error) { return nil, nil }))
	return func(b *batch) error {
		if r.implied[t.slot].holds {
			return out(b)
		}
		return tested(b)
	}
}
