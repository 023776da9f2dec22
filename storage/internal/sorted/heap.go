package sorted

// Heap is a binary heap for merging sorted sequences. Unlike container/heap, it makes one indirect call for a comparison, and none for a swap.
type Heap[T any] struct {
	Before func(a, b T) bool
	items  []T
}

// Len returns the number of items.
func (h *Heap[T]) Len() int { return len(h.items) }

// Top returns the least item of a heap that is not empty.
func (h *Heap[T]) Top() T { return h.items[0] }

// Push adds an item.
func (h *Heap[T]) Push(item T) {
	h.items = append(h.items, item)
	for i := len(h.items) - 1; i > 0 && h.Before(h.items[i], h.items[(i-1)/2]); i = (i - 1) / 2 {
		h.items[i], h.items[(i-1)/2] = h.items[(i-1)/2], h.items[i]
	}
}

// Pop removes the least item.
func (h *Heap[T]) Pop() {
	last := len(h.items) - 1
	h.items[0] = h.items[last]
	h.items = h.items[:last]
	h.Fix()
}

// Fix restores the order after the least item has changed.
func (h *Heap[T]) Fix() {
	items := h.items
	for i, child := 0, 1; child < len(items); i, child = child, 2*child+1 {
		if child+1 < len(items) && h.Before(items[child+1], items[child]) {
			child++
		}
		if !h.Before(items[child], items[i]) {
			return
		}
		items[i], items[child] = items[child], items[i]
	}
}
