package adjacency

import (
	"cmp"
	"iter"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/sorted"
)

// Delta adds an edge to a list, or removes it.
type Delta struct {
	Node graph.ID
	Edge
	Type graph.Token
	Dir  graph.Direction
	Add  bool
}

// ByNode cuts sorted deltas into those of each node.
func ByNode(deltas []Delta) iter.Seq[[]Delta] {
	return sorted.Groups(deltas, func(a, b *Delta) bool { return a.Node == b.Node })
}

func (d Delta) compareList(relType graph.Token, dir graph.Direction) int {
	if d.Type != relType {
		return cmp.Compare(d.Type, relType)
	}
	return cmp.Compare(d.Dir, dir)
}

func compareDeltas(a, b Delta) int {
	if a.Node != b.Node {
		return cmp.Compare(a.Node, b.Node)
	}
	if order := a.compareList(b.Type, b.Dir); order != 0 {
		return order
	}
	return a.Compare(b.Edge)
}

// growth returns by how many edges deltas lengthen their list.
func growth(deltas []Delta) (n int) {
	for _, d := range deltas {
		if d.Add {
			n++
		} else {
			n--
		}
	}
	return n
}

// NetDeltas sorts the deltas of one node, and drops the edges that were added and removed again. It works in place.
func NetDeltas(deltas []Delta) []Delta {
	slices.SortFunc(deltas, compareDeltas)
	net := deltas[:0]
	for _, d := range deltas {
		if n := len(net); n > 0 && compareDeltas(net[n-1], d) == 0 {
			net = net[:n-1]
		} else {
			net = append(net, d)
		}
	}
	return net
}

const digitBits = 11

// SortDeltas returns deltas by node, list and edge. It overwrites its argument.
func SortDeltas(deltas []Delta) []Delta {
	if len(deltas) < invariants.Size("adjacency.fewestForRadixSort", 1, 1<<digitBits) {
		slices.SortFunc(deltas, compareDeltas)
		return deltas
	}
	deltas = radixSortByNode(deltas)
	for own := range ByNode(deltas) {
		if len(own) > 1 {
			slices.SortFunc(own, compareDeltas)
		}
	}
	return deltas
}

func radixSortByNode(deltas []Delta) []Delta {
	var differing graph.ID
	for i := range deltas {
		differing |= deltas[i].Node ^ deltas[0].Node
	}
	spare := make([]Delta, len(deltas))
	for shift := 0; differing>>shift != 0; shift += digitBits {
		var next [1<<digitBits + 1]int
		for i := range deltas {
			next[deltas[i].Node>>shift%(1<<digitBits)+1]++
		}
		for i := 1; i < len(next); i++ {
			next[i] += next[i-1]
		}
		for i := range deltas {
			at := &next[deltas[i].Node>>shift%(1<<digitBits)]
			spare[*at] = deltas[i]
			*at++
		}
		deltas, spare = spare, deltas
	}
	return deltas
}
