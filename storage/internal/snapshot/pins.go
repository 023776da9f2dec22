package snapshot

import (
	"math/rand/v2"
	"sync"

	"github.com/settdb/sett/storage/internal/hlc"
)

// Pin keeps the versions that a snapshot needs from being reclaimed.
//
// Pins are in shards, so that transactions begin and end in parallel. [Source.Oldest] reads the newest commit before it
// visits the shards, and [Source.Pin] reads it under a shard's lock. So a pin of the newest snapshot that
// Oldest misses is no older than its result.
type Pin struct {
	At hlc.Timestamp
	// Validated says that it is a writer's, which also needs to know what later commits wrote. Set it before pinning.
	Validated bool

	shard      *pinShard
	prev, next *Pin
}

type pinShard struct {
	mu    sync.Mutex
	first *Pin
	_     [48]byte // gives each shard a cache line
}

// Pin pins the snapshot at, or the newest if that is older.
func (s *Source) Pin(p *Pin, at hlc.Timestamp) {
	shard := &s.pins[rand.Uint32()%uint32(len(s.pins))]
	shard.mu.Lock()
	p.At = min(at, s.Newest.Load())
	p.shard = shard
	p.next = shard.first
	if p.next != nil {
		p.next.prev = p
	}
	shard.first = p
	shard.mu.Unlock()
}

// Release lets the snapshot go. Call it once.
func (p *Pin) Release() {
	p.shard.mu.Lock()
	if p.prev != nil {
		p.prev.next = p.next
	} else {
		p.shard.first = p.next
	}
	if p.next != nil {
		p.next.prev = p.prev
	}
	p.prev, p.next = nil, nil
	p.shard.mu.Unlock()
}

// Oldest returns the oldest snapshot that is pinned, or the newest commit if none is.
func (s *Source) Oldest() hlc.Timestamp { return s.oldest(false) }

// OldestValidated is Oldest among the pins that are Validated.
func (s *Source) OldestValidated() hlc.Timestamp { return s.oldest(true) }

func (s *Source) oldest(validatedOnly bool) hlc.Timestamp {
	oldest := s.Newest.Load()
	for i := range s.pins {
		shard := &s.pins[i]
		shard.mu.Lock()
		for p := shard.first; p != nil; p = p.next {
			if p.Validated || !validatedOnly {
				oldest = min(oldest, p.At)
			}
		}
		shard.mu.Unlock()
	}
	return oldest
}
