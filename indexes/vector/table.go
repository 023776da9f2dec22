package vector

import "math/bits"

// table finds the number of a row by a key that is in the row. It is a hash table with linear probing, whose cells hold
// no keys: it takes 5 to 11 bytes for each row, where a map takes 20 to 40.
type table struct {
	keyOf func(row uint32) uint64
	cells []uint32 // one more than a row's number, or 0; a power of two of them, and at most three quarters in use
	count int
}

func newTable(keyOf func(row uint32) uint64) table {
	return table{keyOf: keyOf, cells: make([]uint32, 8)}
}

func (t *table) home(key uint64) int {
	return int((key * 0x9E3779B97F4A7C15) >> bits.LeadingZeros64(uint64(len(t.cells)-1)))
}

// cell returns the place of a key, or the empty one at which it belongs.
func (t *table) cell(key uint64) int {
	i := t.home(key)
	for t.cells[i] != 0 && t.keyOf(t.cells[i]-1) != key {
		i = (i + 1) & (len(t.cells) - 1)
	}
	return i
}

func (t *table) find(key uint64) (row uint32, ok bool) {
	c := t.cells[t.cell(key)]
	return c - 1, c != 0
}

// add takes a row whose key is not in the table.
func (t *table) add(row uint32) {
	t.count++
	if 4*t.count > 3*len(t.cells) {
		old := t.cells
		t.cells = make([]uint32, 2*len(old))
		for _, c := range old {
			if c != 0 {
				t.cells[t.cell(t.keyOf(c-1))] = c
			}
		}
	}
	t.cells[t.cell(t.keyOf(row))] = row + 1
}

// remove takes a row that is in the table. It closes the gap with those that were pushed past it.
func (t *table) remove(row uint32) {
	mask, gap := len(t.cells)-1, t.cell(t.keyOf(row))
	for i := (gap + 1) & mask; t.cells[i] != 0; i = (i + 1) & mask {
		if pushed := (i - t.home(t.keyOf(t.cells[i]-1))) & mask; pushed >= (i-gap)&mask {
			t.cells[gap] = t.cells[i]
			gap = i
		}
	}
	t.cells[gap] = 0
	t.count--
}

func (t *table) bytes() int64 { return 4 * int64(len(t.cells)) }
