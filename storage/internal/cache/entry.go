package cache

import (
	"sync/atomic"
	"unsafe"

	"github.com/settdb/sett/storage/internal/hlc"
)

// Entry is the first field of everything that is cached.
type Entry struct {
	From hlc.Timestamp // the data is the same in every snapshot from here to the next change
	Size int64         // what it counts towards the budget; fixed once it is cached
	used atomic.Bool   // it was read since the clock hand last passed
}

// As returns the struct that begins with e, or nil. Each table holds one type.
func As[T any](e *Entry) *T { return (*T)(unsafe.Pointer(e)) }

// Touch notes a use, which spares the entry at the next pass of the clock hand.
func (e *Entry) Touch() {
	if !e.used.Load() {
		e.used.Store(true)
	}
}

// Touched reports whether a use needs no Touch.
func (e *Entry) Touched() bool { return e.used.Load() }

// Header returns the entry of the struct that embeds it. It undoes As.
func (e *Entry) Header() *Entry { return e }
