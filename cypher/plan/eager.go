package plan

import (
	"slices"

	"github.com/settdb/sett/cypher/syntax"
)

// separateEffects makes a streaming plan mean what the query does: that each clause is done for all
// rows before the next begins. It puts an [Eager] below each operator whose effects conflict with
// those of the operators that would still be running beneath it.
func (p *planner) separateEffects(root *Node) {
	var chain []*Node
	for n := root; n.Input != nil; n = n.Input {
		chain = append(chain, n)
	}
	running := &effects{}
	wrote := false
	oneRow := true
	for _, n := range slices.Backward(chain) {
		own := p.effectsOf(n.Op)
		writes := len(own.writes.set) > 0
		for _, inner := range n.Op.parts().Plans {
			if writes {
				p.separateEffects(inner)
			}
		}
		if _, ok := n.Op.(*Batches); ok && !wrote {
			running = &effects{} // what runs beneath reads a snapshot, which the batches do not change
		}
		switch {
		case oneRow && p.optimized():
			running = &effects{}
		case running.conflicts(own) || !p.optimized() && (wrote || writes):
			n.Input, running = p.over(n.Input, &Eager{}, n.Input.Rows, n.Input.Rows), &effects{}
		}
		if limit, ok := n.Op.(*Limit); ok {
			limit.Exhaustive = wrote
		}
		running.include(own)
		if drainsInput(n.Op) {
			running = &effects{}
		}
		wrote, oneRow = wrote || writes, givesOneRow(n.Op, oneRow)
	}
}

// drainsInput reports whether op is done with the graph, and with its input, before its first row.
func drainsInput(op Op) bool {
	switch op := op.(type) {
	case *Sort, *Aggregate, *RankFuse, *ForeachEnd, *MergeNodes, *Attach:
		return true
	case *Merge:
		return op.Mode != syntax.MergeRows
	case *Set:
		return op.Atomic
	case *Delete:
		return op.Atomic
	default:
		return false
	}
}

// givesOneRow reports whether op gives at most one row, and reads nothing after it, given whether its input does.
func givesOneRow(op Op, input bool) bool {
	switch op := op.(type) {
	case *Aggregate:
		return len(op.Keys) == 0
	case *Filter, *Require, *DistinctRels, *Project, *Path, *Distinct, *Sort, *Skip, *Limit, *Eager, *Count, *Create, *Set, *Delete, *Foreach,
		*MergeNodes, *DetachDocument, *Attach:
		return input
	case *SeekByID:
		return input && !op.Key.Many
	case *IndexSeek:
		return input && op.Index.Unique && len(op.Equal) == len(op.Index.Properties) && !slices.ContainsFunc(op.Equal, func(k Key) bool { return k.Many })
	case *Join:
		return input && atMostOneRow(op.Right)
	case *Merge:
		return input && atMostOneRow(op.Match)
	case *Upsert:
		return input && atMostOneRow(op.Match)
	case *Apply:
		return input && (!op.parts().Passes || atMostOneRow(op.Plan))
	default:
		return false
	}
}

func atMostOneRow(n *Node) bool { return n.Input == nil || givesOneRow(n.Op, atMostOneRow(n.Input)) }
