package adjacency

import (
	"cmp"
	"iter"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/damage"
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

// CompareList orders the list of a delta against another of the same node.
func (d Delta) CompareList(relType graph.Token, dir graph.Direction) int {
	if d.Type != relType {
		return cmp.Compare(d.Type, relType)
	}
	return cmp.Compare(d.Dir, dir)
}

func compareDeltas(a, b Delta) int {
	if a.Node != b.Node {
		return cmp.Compare(a.Node, b.Node)
	}
	if order := a.CompareList(b.Type, b.Dir); order != 0 {
		return order
	}
	return a.Compare(b.Edge)
}

// Growth returns by how many edges deltas lengthen their list.
func Growth(deltas []Delta) (n int) {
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
	return Cancel(deltas)
}

// Cancel drops the edges that were added and removed again from deltas in which those two are neighbours. It works in place.
func Cancel(deltas []Delta) []Delta {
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

// ByList cuts the sorted deltas of one node into those of each list.
func ByList(deltas []Delta) iter.Seq[[]Delta] {
	return sorted.Groups(deltas, func(a, b *Delta) bool { return a.Type == b.Type && a.Dir == b.Dir })
}

// Apply adds to next the edges of old with the sorted deltas of its list, which name no edge twice.
func Apply(next *Run, old Run, deltas []Delta) error {
	i := 0
	for _, d := range deltas {
		kept := i
		for i < old.Len() && old.At(i).Compare(d.Edge) < 0 {
			i++
		}
		next.Extend(old.Slice(kept, i))
		switch present := i < old.Len() && old.At(i) == d.Edge; {
		case present == d.Add:
			return d.Contradiction()
		case d.Add:
			next.Push(d.Edge)
		default:
			i++
		}
	}
	next.Extend(old.Slice(i, old.Len()))
	return nil
}

// Contradiction is the error for a delta that adds an edge which is there, or removes one which is not.
func (d Delta) Contradiction() error {
	return damage.Errorf("the adjacency of node %d disagrees with the record of relationship %d", d.Node, d.Rel)
}
