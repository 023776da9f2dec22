// Package topk keeps the best hits of a search: those of highest score, and among equals of lowest id.
package topk

import (
	"cmp"
	"slices"

	"github.com/settdb/sett/indexes"
)

// Hit is an entity with its score.
type Hit = indexes.Hit

// Heap holds hits with the worst at its root. The zero Heap is empty.
type Heap []Hit

func better(a, b Hit) bool { return a.Score > b.Score || a.Score == b.Score && a.ID < b.ID }

// Worst returns the worst hit of a heap that is not empty.
func (h Heap) Worst() Hit { return h[0] }

// Admits reports whether hit would be among the best k.
func (h Heap) Admits(hit Hit, k int) bool { return len(h) < k || better(hit, h[0]) }

// Add keeps hit if it is among the best k.
func (h *Heap) Add(hit Hit, k int) {
	if len(*h) < k {
		*h = append(*h, hit)
		h.up()
	} else if better(hit, (*h)[0]) {
		(*h)[0] = hit
		h.down()
	}
}

func (h Heap) up() {
	for i := len(h) - 1; i > 0 && better(h[(i-1)/2], h[i]); i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
}

func (h Heap) down() {
	for i := 0; ; {
		child := 2*i + 1
		if child+1 < len(h) && better(h[child], h[child+1]) {
			child++
		}
		if child >= len(h) || !better(h[i], h[child]) {
			return
		}
		h[i], h[child] = h[child], h[i]
		i = child
	}
}

// Sorted returns the hits, best first. It sorts in place, after which h is no longer a heap.
func (h Heap) Sorted() []Hit {
	slices.SortFunc(h, func(a, b Hit) int { return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(a.ID, b.ID)) })
	return h
}
