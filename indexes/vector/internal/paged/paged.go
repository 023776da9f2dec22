// Package paged provides an array of rows that grows a page at a time. Growing copies no row, so it needs no more memory
// than it adds, and the garbage collector has one pointer to follow for each page.
//
// # The caller's duties
//
//   - Call Grow from one goroutine at a time. Row may be called meanwhile, for rows that were there before.
//   - Order the reads and writes of each row's content.
package paged

import (
	"encoding/binary"
	"io"
	"math/bits"
	"sync/atomic"
	"unsafe"

	"github.com/settdb/sett/cypher/invariants"
)

// Item is what rows are made of.
type Item interface{ byte | uint32 | float32 }

// Rows is an array of rows of one width.
type Rows[T Item] struct {
	width int
	shift uint32 // a page has 1<<shift rows
	pages atomic.Pointer[[][]T]
}

// New returns an array without rows, each of which will have width items.
func New[T Item](width int) *Rows[T] {
	const pageBytes = 512 << 10
	rows := min(invariants.Size("paged.rows", 1, 1024), max(1, pageBytes/(width*sizeOf[T]())))
	r := &Rows[T]{width: width, shift: uint32(bits.Len(uint(rows)) - 1)}
	r.pages.Store(new([][]T))
	return r
}

func sizeOf[T Item]() int {
	var item T
	return int(unsafe.Sizeof(item))
}

// Row returns row i, which stays where it is.
func (r *Rows[T]) Row(i uint32) []T {
	shift := r.shift & 31
	return (*r.pages.Load())[i>>shift][int(i&(1<<shift-1))*r.width:][:r.width]
}

// Grow makes sure that there are n rows. New ones are zero.
func (r *Rows[T]) Grow(n int) {
	for len(*r.pages.Load())<<r.shift < n {
		pages := append(*r.pages.Load(), make([]T, r.width<<r.shift)) //nolint:gocritic // readers keep the shorter slice
		r.pages.Store(&pages)
	}
}

// Bytes returns the memory that the pages take.
func (r *Rows[T]) Bytes() int64 {
	return int64(len(*r.pages.Load())) * int64(r.width<<r.shift*sizeOf[T]())
}

// Write writes the first n rows, in little-endian order. What it writes does not depend on the size of a page.
func (r *Rows[T]) Write(w io.Writer, n int) error {
	return r.eachPage(n, func(page []T) error { return binary.Write(w, binary.LittleEndian, page) })
}

// Read grows the array to n rows, and fills them with what Write wrote.
func (r *Rows[T]) Read(from io.Reader, n int) error {
	return r.eachPage(n, func(page []T) error { return binary.Read(from, binary.LittleEndian, page) })
}

func (r *Rows[T]) eachPage(n int, do func([]T) error) error {
	for first := 0; first < n; first += 1 << r.shift {
		r.Grow(first + 1)
		page := (*r.pages.Load())[first>>r.shift]
		if err := do(page[:min(len(page), (n-first)*r.width)]); err != nil {
			return err
		}
	}
	return nil
}
