package host

import (
	"sync"

	"github.com/cespare/xxhash/v2"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage"
)

// mostCachedIDs bounds a cached answer. Beyond it, opening an iterator is a small part of a seek.
const mostCachedIDs = 32

// seekCache holds the entities that B-trees have under one key.
//
// Invariants:
//
//  1. No visible commit has changed an answer after its timestamp, so it serves every snapshot from there on.
//  2. A commit removes the answers that it changes before it is visible, and notes its timestamp in their stripes.
//  3. An answer is added only if it was read at a snapshot that no commit has overtaken in its stripe.
type seekCache struct {
	shardBudget int64
	since       storage.Timestamp // it has heard of every later commit
	shards      [64]seekShard
}

type seekShard struct {
	mu      sync.RWMutex
	indexes map[uint64]map[string]answer
	bytes   int64
	changed [64]storage.Timestamp // by stripe
}

// answer is a list of ids. Most have one, which then needs no memory of its own.
type answer struct {
	from storage.Timestamp
	only graph.ID
	all  *[]graph.ID // nil if there is exactly one
}

// find returns the shard of a key, and its stripe there.
func (c *seekCache) find(key []byte) (*seekShard, *storage.Timestamp) {
	hash := xxhash.Sum64(key)
	s := &c.shards[hash%uint64(len(c.shards))]
	return s, &s.changed[(hash>>32)%uint64(len(s.changed))]
}

// get fills into if it has the answer for a snapshot.
func (c *seekCache) get(index uint64, key []byte, at storage.Timestamp, into *listCursor) bool {
	s, _ := c.find(key)
	s.mu.RLock()
	a, ok := s.indexes[index][string(key)]
	s.mu.RUnlock()
	switch {
	case !ok || a.from > at:
		return false
	case a.all == nil:
		into.ids = append(into.room[:0], a.only)
	default:
		into.ids = *a.all
	}
	return true
}

// put notes what was read at a snapshot. It keeps ids if there are several.
func (c *seekCache) put(index uint64, key []byte, at storage.Timestamp, ids []graph.ID) {
	s, changed := c.find(key)
	s.mu.Lock()
	defer s.mu.Unlock()
	a := answer{from: max(*changed, c.since)}
	if _, known := s.indexes[index][string(key)]; known || a.from > at {
		return
	}
	if len(ids) == 1 {
		a.only = ids[0]
	} else {
		a.all = new(ids)
	}
	if s.indexes[index] == nil {
		if s.indexes == nil {
			s.indexes = map[uint64]map[string]answer{}
		}
		s.indexes[index] = map[string]answer{}
	}
	s.indexes[index][string(key)] = a
	for s.bytes += a.size(len(key)); s.bytes > c.shardBudget; {
		s.evict()
	}
}

// written is the cache's storage.KeyWatcher. A deleted entry may have had either form.
func (c *seekCache) written(space storage.SpaceID, key, val []byte, at storage.Timestamp) {
	if val == nil || len(val) > 0 {
		c.drop(uint64(space), key, at)
	}
	if len(val) == 0 && len(key) >= idSize {
		c.drop(uint64(space), key[:len(key)-idSize], at)
	}
}

func (c *seekCache) drop(index uint64, key []byte, at storage.Timestamp) {
	s, changed := c.find(key)
	s.mu.Lock()
	defer s.mu.Unlock()
	*changed = at
	if a, ok := s.indexes[index][string(key)]; ok {
		delete(s.indexes[index], string(key))
		s.bytes -= a.size(len(key))
	}
}

// evict removes an answer of some index, at random as Go's maps iterate.
func (s *seekShard) evict() {
	for index, answers := range s.indexes {
		for key, a := range answers {
			delete(answers, key)
			s.bytes -= a.size(len(key))
			return
		}
		delete(s.indexes, index)
	}
}

func (c *seekCache) forget(index uint64) {
	for i := range c.shards {
		s := &c.shards[i]
		s.mu.Lock()
		for key, a := range s.indexes[index] {
			s.bytes -= a.size(len(key))
		}
		delete(s.indexes, index)
		s.mu.Unlock()
	}
}

func (a answer) size(keyLength int) int64 {
	const mapSlot, sliceHeader = 80, 24
	if a.all == nil {
		return int64(mapSlot + keyLength)
	}
	return int64(mapSlot + keyLength + sliceHeader + idSize*cap(*a.all))
}
