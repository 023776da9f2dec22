package cache

import (
	"iter"
	"sync"
	"sync/atomic"
)

const pageSlots = 64

// Slots has a slot for each of some dense ids. It takes 16 bytes for each, outside the budget. The zero Slots is ready
// for use, and it is safe for concurrent use.
type Slots struct {
	mu    sync.Mutex // held to add pages
	pages atomic.Pointer[[]*[pageSlots]Slot]
}

// Get returns the entry of an id, or nil. It must stay small enough to be inlined.
func (s *Slots) Get(id uint64) *Entry {
	if pages := s.pages.Load(); pages != nil && id/pageSlots < uint64(len(*pages)) {
		return (*pages)[id/pageSlots][id%pageSlots].entry.Load()
	}
	return nil
}

// Slot returns the slot of an id.
func (s *Slots) Slot(id uint64) *Slot {
	s.mu.Lock()
	defer s.mu.Unlock()
	var pages []*[pageSlots]Slot
	if old := s.pages.Load(); old != nil {
		pages = *old
	}
	if id/pageSlots >= uint64(len(pages)) {
		grown := pages
		for id/pageSlots >= uint64(len(grown)) {
			grown = append(grown, new([pageSlots]Slot)) // beyond what any reader sees
		}
		s.pages.Store(&grown)
		pages = grown
	}
	return &pages[id/pageSlots][id%pageSlots]
}

// All lists the entries with their ids.
func (s *Slots) All() iter.Seq2[uint64, *Entry] {
	return func(yield func(uint64, *Entry) bool) {
		pages := s.pages.Load()
		for id := uint64(0); pages != nil && id < uint64(len(*pages))*pageSlots; id++ {
			if e := s.Get(id); e != nil && !yield(id, e) {
				return
			}
		}
	}
}
