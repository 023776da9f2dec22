package host

import (
	"sync"

	"github.com/cespare/xxhash/v2"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage"
)

// mostCachedIDs bounds a cached answer. Beyond it, opening an iterator is a small part of a seek.
const mostCachedIDs = 32

// seekCache holds decoded B-tree entries by key, each for one version of its index's space. A commit
// to the index gives the space a new version, so nothing has to be invalidated.
type seekCache struct {
	shardBudget int64
	shards      [64]seekShard
}

type seekShard struct {
	mu      sync.RWMutex
	indexes map[uint64]*cachedIndex
	bytes   int64
	_       [24]byte // keeps shards on cache lines of their own
}

type cachedIndex struct {
	version storage.Timestamp
	ids     map[string][]graph.ID
	bytes   int64
}

func (c *seekCache) shard(key []byte) *seekShard {
	return &c.shards[xxhash.Sum64(key)%uint64(len(c.shards))]
}

func (c *seekCache) get(index uint64, version storage.Timestamp, key []byte) (ids []graph.ID, ok bool) {
	s := c.shard(key)
	s.mu.RLock()
	defer s.mu.RUnlock()
	if cached := s.indexes[index]; cached != nil && cached.version == version {
		ids, ok = cached.ids[string(key)]
	}
	return ids, ok
}

func (c *seekCache) put(index uint64, version storage.Timestamp, key []byte, ids []graph.ID) {
	s := c.shard(key)
	s.mu.Lock()
	defer s.mu.Unlock()
	cached := s.indexes[index]
	if cached == nil || cached.version < version {
		s.forget(index)
		if s.indexes == nil {
			s.indexes = map[uint64]*cachedIndex{}
		}
		cached = &cachedIndex{version: version, ids: map[string][]graph.ID{}}
		s.indexes[index] = cached
	}
	if _, known := cached.ids[string(key)]; known || cached.version != version {
		return
	}
	size := cachedSize(len(key), ids)
	cached.ids[string(key)] = ids
	cached.bytes += size
	for s.bytes += size; s.bytes > c.shardBudget; {
		s.evict()
	}
}

// evict removes an entry of some index, at random as Go's maps iterate.
func (s *seekShard) evict() {
	for index, cached := range s.indexes {
		for key, ids := range cached.ids {
			delete(cached.ids, key)
			cached.bytes -= cachedSize(len(key), ids)
			s.bytes -= cachedSize(len(key), ids)
			return
		}
		s.forget(index)
	}
}

func (s *seekShard) forget(index uint64) {
	if cached := s.indexes[index]; cached != nil {
		s.bytes -= cached.bytes
		delete(s.indexes, index)
	}
}

func (c *seekCache) forget(index uint64) {
	for i := range c.shards {
		s := &c.shards[i]
		s.mu.Lock()
		s.forget(index)
		s.mu.Unlock()
	}
}

func cachedSize(keyLength int, ids []graph.ID) int64 {
	const mapSlot = 80
	return int64(mapSlot + keyLength + idSize*cap(ids))
}
