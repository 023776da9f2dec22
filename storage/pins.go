package storage

import (
	"math/rand/v2"
	"sync"
	"sync/atomic"
)

// pin keeps the versions that a snapshot needs from being reclaimed.
type pin struct {
	at         Timestamp
	validated  bool // it is a writer's, which also needs the footprints of later commits
	shard      *pinShard
	prev, next *pin
}

// pins holds the snapshots in use, in shards so that transactions begin and end in parallel.
//
// oldestPin reads the newest commit before it visits the shards, and pinNewest reads it under a
// shard's lock. So a pin that oldestPin misses is no older than its result.
type pins [16]pinShard

type pinShard struct {
	mu    sync.Mutex
	first *pin
	_     [48]byte
}

func (s *Store) pinNewest(p *pin) { s.pinAt(p, latest) }

// pinAt pins a snapshot, or the newest if that is older.
func (s *Store) pinAt(p *pin, at Timestamp) {
	shard := &s.pins[rand.Uint32()%uint32(len(s.pins))]
	shard.mu.Lock()
	p.at, p.shard, p.next = min(at, s.Newest()), shard, shard.first
	if p.next != nil {
		p.next.prev = p
	}
	shard.first = p
	shard.mu.Unlock()
}

func (p *pin) release() {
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

// OldestSnapshot returns a timestamp that is no later than the snapshot of any transaction that is open, or that
// begins later to write.
func (s *Store) OldestSnapshot() Timestamp { return s.oldestPin(false) }

// oldestPin returns the oldest snapshot that is in use, or in use by a validated writer, now or later.
func (s *Store) oldestPin(writersOnly bool) Timestamp {
	oldest := s.Newest()
	for i := range s.pins {
		shard := &s.pins[i]
		shard.mu.Lock()
		for p := shard.first; p != nil; p = p.next {
			if p.validated || !writersOnly {
				oldest = min(oldest, p.at)
			}
		}
		shard.mu.Unlock()
	}
	return oldest
}

// raise makes a at least to.
func raise(a *atomic.Uint64, to uint64) {
	for at := a.Load(); at < to && !a.CompareAndSwap(at, to); at = a.Load() {
	}
}
