package apply

import "github.com/settdb/sett/cypher/graph"

// linkedNodes knows which of the newest nodes have never had an edge. It spares the committer a search of
// the disk for adjacency that is not there, which a bulk load would make for every node.
type linkedNodes struct {
	first graph.ID // nothing is known of the nodes before it
	bits  []uint64
}

// mostLinkedWords bounds the bitmap to 8 MiB.
const mostLinkedWords = 1 << 20

func (l *linkedNodes) mayHave(node graph.ID) bool {
	i := node - l.first
	return node < l.first || i/64 < graph.ID(len(l.bits)) && l.bits[i/64]>>(i%64)&1 != 0
}

func (l *linkedNodes) add(node graph.ID) {
	if node < l.first {
		return
	}
	if word := int((node - l.first) / 64); word >= mostLinkedWords {
		forgotten := word - mostLinkedWords/2
		l.first += 64 * graph.ID(forgotten)
		l.bits = append([]uint64(nil), l.bits[min(forgotten, len(l.bits)):]...)
	}
	i := node - l.first
	l.bits = append(l.bits, make([]uint64, max(int(i/64)+1-len(l.bits), 0))...)
	l.bits[i/64] |= 1 << (i % 64)
}
