package cache

import (
	"sync/atomic"
	"unsafe"

	"github.com/settdb/sett/storage/internal/hlc"
)

// Entry is the first field of everything that is cached.
type Entry struct {
	From hlc.Timestamp // the data is the same in every snapshot from here to the next change
	used atomic.Bool   // it was read since it last moved in the queues

	// Size is what it counts towards the budget, and Children holds what is evicted with it. Once the entry is cached, they and
	// the rest are guarded by Cache.mu.
	Size       int64
	Children   []Slot
	slot       *Slot
	queue      *queue // nil unless it is cached
	prev, next *Entry
	evicted    func() // or nil
}

// As returns the struct that begins with e, or nil. Each slot holds one type.
func As[T any](e *Entry) *T { return (*T)(unsafe.Pointer(e)) }

// Touch notes a use.
func (e *Entry) Touch() {
	if !e.used.Load() {
		e.used.Store(true)
	}
}

// Touched reports whether a use needs no Touch.
func (e *Entry) Touched() bool { return e.used.Load() }

// Header returns the entry of the struct that embeds it. It undoes As.
func (e *Entry) Header() *Entry { return e }

// Slot is a place for one entry. The zero Slot is empty. It must not be copied.
type Slot struct {
	entry atomic.Pointer[Entry]
	// evictedAt is Cache.admitted as it was when the slot last lost an entry for want of room. It is guarded by Cache.mu.
	evictedAt int64
}

// Load returns the entry, or nil.
func (s *Slot) Load() *Entry { return s.entry.Load() }
