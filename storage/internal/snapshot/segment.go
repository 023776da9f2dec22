package snapshot

import (
	"sync/atomic"
	"unsafe"

	"github.com/settdb/sett/storage/internal/bitpack"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/segment"
)

// base begins both *records and *edges. Its Children has a slot for each part, and its From is the first snapshot that it serves.
type base struct {
	cache.Entry
	id     segment.ID
	layout segment.Layout
	header *segment.Header
	// readAt is a snapshot that has the parts, as has each later one that the segment serves.
	readAt hlc.Timestamp
	// memoBytes is the size as it was read.
	memoBytes int64
	changes   int // in the overlay; guarded by Resident.mu once the segment is shared
}

func newSegment(stored *segment.Stored, readAt hlc.Timestamp) (s *base, err error) {
	if stored.ID.Kind == segment.Edges {
		s = newEdges(stored.Header)
	} else if s, err = newRecords(stored.ID, stored.Header); err != nil {
		return nil, err
	}
	s.From = stored.From
	s.Children = make([]cache.Slot, len(stored.Header.Parts))
	s.Size += stored.Header.Bytes() + int64(len(s.Children))*int64(unsafe.Sizeof(cache.Slot{}))
	s.id = stored.ID
	s.layout = stored.Layout
	s.header = stored.Header
	s.readAt = readAt
	for _, d := range stored.Deltas {
		size, err := s.append(d)
		if err != nil {
			return nil, err
		}
		s.Size += size
	}
	s.memoBytes = s.Size
	return s, nil
}

// append adds a delta to the overlay, and returns the bytes that this took. It is no earlier than those before it.
func (s *base) append(d segment.Delta) (int64, error) {
	if s.id.Kind == segment.Edges {
		return cache.As[edges](&s.Entry).append(d)
	}
	return cache.As[records](&s.Entry).append(d)
}

const overlayPageSlots = 16

// overlay holds something for each slot that a delta has changed. One goroutine sets, and any number read.
type overlay[T any] struct {
	table atomic.Pointer[overlayTable[T]] // nil until the first change
}

type overlayTable[T any] struct {
	// changed repeats which slots are set, in far fewer cache lines.
	changed [bitpack.MaxSlots / 64]atomic.Uint64
	pages   [bitpack.MaxSlots / overlayPageSlots]atomic.Pointer[[overlayPageSlots]atomic.Pointer[T]]
}

// has reports whether a slot has changed. It must stay small enough to be inlined.
func (o *overlay[T]) has(slot int) bool {
	t := o.table.Load()
	return t != nil && t.changed[uint(slot)%bitpack.MaxSlots/64].Load()>>(uint(slot)%64)&1 != 0
}

// get returns what a slot holds, or nil.
func (o *overlay[T]) get(slot int) *T {
	if !o.has(slot) {
		return nil
	}
	return o.table.Load().pages[slot/overlayPageSlots].Load()[slot%overlayPageSlots].Load()
}

// set returns the bytes by which the overlay has grown, without v.
func (o *overlay[T]) set(slot int, v *T) (size int64) {
	t := o.table.Load()
	if t == nil {
		t = new(overlayTable[T])
		o.table.Store(t)
		size += int64(unsafe.Sizeof(*t))
	}
	page := t.pages[slot/overlayPageSlots].Load()
	if page == nil {
		page = new([overlayPageSlots]atomic.Pointer[T])
		t.pages[slot/overlayPageSlots].Store(page)
		size += int64(unsafe.Sizeof(*page))
	}
	page[slot%overlayPageSlots].Store(v)
	t.changed[slot/64].Or(1 << (slot % 64))
	return size
}
