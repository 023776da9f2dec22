package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/plan"
)

// The functions in this file check what the operators rely on. Call them only behind invariants.Enabled.

// assertingBatches returns f with a check of each batch that it pushes.
func assertingBatches(op plan.Op, f factory) factory {
	return func(r *run, out sink) source {
		return f(r, func(b *batch) error {
			fits := func(absent bool, entries int) bool { return absent || entries == b.n }
			if b.n <= 0 || !fits(b.nodes == nil, len(b.nodes)) || !fits(b.rels == nil, len(b.rels)) || !fits(b.items == nil, len(b.items)) {
				invariants.Violated("%T pushes a batch of %d rows with %d nodes, %d relationships and %d items", op, b.n, len(b.nodes), len(b.rels), len(b.items))
			}
			return out(b)
		})
	}
}

// assertChosen checks both sides of a chooser's contract. It may size its arrays by batchSize, and gather
// takes as many indexes as there are rows to mean every row.
func assertChosen(b *batch, chosen []int32) {
	if b.n > batchSize() {
		invariants.Violated("a chooser gets %d rows, and the size of a batch is %d", b.n, batchSize())
	}
	previous := int32(-1)
	for _, row := range chosen {
		if row <= previous || int(row) >= b.n {
			invariants.Violated("the rows chosen from %d do not ascend within them: %v", b.n, chosen)
			return
		}
		previous = row
	}
}

// assertSegments checks what the graph has listed for a hop from node to peer. Loops are found by binary
// search, and the two columns of a segment go into a batch as they are.
func assertSegments(segments []graph.Segment, node, peer graph.ID) {
	for _, s := range segments {
		switch {
		case len(s.Peers) == 0 || len(s.Peers) != len(s.Rels):
			invariants.Violated("a segment of node %d has %d peers and %d relationships", node, len(s.Peers), len(s.Rels))
		case !slices.IsSorted(s.Peers):
			invariants.Violated("the peers of node %d do not ascend: %v", node, s.Peers)
		case peer != anyPeer && (s.Peers[0] != peer || s.Peers[len(s.Peers)-1] != peer):
			invariants.Violated("the relationships between nodes %d and %d lead to %v", node, peer, s.Peers)
		}
	}
}

// assertReleased checks that a run which has ended, with an error or without, holds no memory. The meter
// itself cannot tell, because the transaction's writes and the result's rows are charged to it too.
func (r *run) assertReleased() {
	if r.reserved != 0 || r.Held != 0 {
		invariants.Violated("a run has ended with %d bytes charged by its operators and %d by its functions", r.reserved, r.Held)
	}
}
