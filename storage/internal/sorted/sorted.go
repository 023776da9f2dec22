// Package sorted has the operations on sorted slices that storage needs and the standard library lacks.
package sorted

import (
	"cmp"
	"iter"
	"slices"
)

// Groups cuts items into the longest stretches whose items all belong together with the first.
func Groups[T any](items []T, together func(a, b *T) bool) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		for len(items) > 0 {
			n := 1
			for n < len(items) && together(&items[0], &items[n]) {
				n++
			}
			if !yield(items[:n]) {
				return
			}
			items = items[n:]
		}
	}
}

// Add inserts item at its place, unless it is there.
func Add[T cmp.Ordered](items []T, item T) []T {
	if i, found := slices.BinarySearch(items, item); !found {
		return slices.Insert(items, i, item)
	}
	return items
}
