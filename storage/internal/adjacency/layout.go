package adjacency

import (
	"unsafe"

	"github.com/settdb/sett/cypher/graph"
)

// newAdjacency copies lists. The size counts every block as read, so that reading one needs no accounting.
func newAdjacency(lists []List) *Adjacency {
	edges := 0
	for i := range lists {
		edges += lists[i].Count()
	}
	var a *Adjacency
	switch len(lists) {
	case 1:
		a = sizedAdjacency[[1]List](lists, edges)
	case 2:
		a = sizedAdjacency[[2]List](lists, edges)
	case 3:
		a = sizedAdjacency[[3]List](lists, edges)
	case 4:
		a = sizedAdjacency[[4]List](lists, edges)
	default:
		a = &Adjacency{Lists: append([]List(nil), lists...)}
	}
	a.Size += int64(unsafe.Sizeof(*a)) + int64(cap(a.Lists))*int64(unsafe.Sizeof(List{})) + int64(edges)*(EdgeBytes+1)
	return a
}

// sizedAdjacency chooses the room for so many edges. Lists is an array of as many lists as there are.
func sizedAdjacency[Lists any](lists []List, edges int) *Adjacency {
	switch {
	case edges <= 1 || edges > 32:
		return compactAdjacency[Lists, [2]graph.ID](lists)
	case edges <= 4:
		return compactAdjacency[Lists, [8]graph.ID](lists)
	case edges <= 8:
		return compactAdjacency[Lists, [16]graph.ID](lists)
	case edges <= 16:
		return compactAdjacency[Lists, [32]graph.ID](lists)
	case edges <= 24:
		return compactAdjacency[Lists, [48]graph.ID](lists)
	default:
		return compactAdjacency[Lists, [64]graph.ID](lists)
	}
}

// compactAdjacency puts a few lists in a single allocation, with their edges as far as the array Room holds
// them. In a large graph that saves two waits for memory at each node. The size is the room left over.
func compactAdjacency[Lists, Room any](lists []List) *Adjacency {
	all := new(struct {
		Adjacency
		array Lists
		room  Room
	})
	all.Lists = unsafe.Slice((*List)(unsafe.Pointer(&all.array)), len(lists))
	copy(all.Lists, lists)
	room := unsafe.Slice((*graph.ID)(unsafe.Pointer(&all.room)), unsafe.Sizeof(all.room)/unsafe.Sizeof(graph.ID(0)))
	for i := range all.Lists {
		r := &all.Lists[i].Inline
		if n := r.Len(); n > 0 && 2*n <= len(room) {
			copy(room, r.Peers)
			copy(room[n:], r.Rels)
			r.Peers = room[:n:n]
			r.Rels = room[n : 2*n : 2*n]
			room = room[2*n:]
		}
	}
	all.Size = int64(len(room)) * EdgeBytes / 2
	return &all.Adjacency
}
