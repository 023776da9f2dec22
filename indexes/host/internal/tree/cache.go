package tree

import (
	"sync"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage"
)

// mostCachedIDs bounds a cached answer. Beyond it, opening an iterator is a small part of a seek.
func mostCachedIDs() int { return invariants.Size("tree.mostCachedIDs", 1, 32) }

// Cache holds the entities that B-trees have under one key. It is safe for concurrent use.
//
// Invariants:
//
//  1. No visible commit has changed an answer after its timestamp, so it serves every snapshot from there on.
//  2. A commit removes or replaces the answers that it changes before it is visible, and notes its timestamp in their stripes.
//  3. A reader adds an answer only if it read it at a snapshot that no commit has overtaken in its stripe.
type Cache struct {
	shardBudget int64 // no shard takes more bytes
	unwatch     func()
	since       storage.Timestamp // it has heard of every later commit
	shards      [64]seekShard
}

// OpenCache returns a cache of at most size bytes, which hears of the store's commits until it is closed.
func OpenCache(store *storage.Store, size int64) *Cache {
	const fewSlots = 256 // bytes in which a shard still holds answers
	c := new(Cache)
	budget := int(size) / len(c.shards)
	c.shardBudget = int64(invariants.Size("tree.shardBudget", min(fewSlots, budget), budget))
	c.since, c.unwatch = store.WatchKeys(c.written)
	return c
}

// Close stops following the store's commits. No seek may follow it.
func (c *Cache) Close() {
	c.unwatch()
	if invariants.Enabled {
		c.assertAccounting()
	}
}

// Bytes returns how much memory the cache takes.
func (c *Cache) Bytes() (total int64) {
	for i := range c.shards {
		s := &c.shards[i]
		s.mu.RLock()
		total += s.bytes()
		s.mu.RUnlock()
	}
	return total
}

type seekShard struct {
	mu sync.RWMutex // guards the rest
	seekTable
	changed [64]storage.Timestamp // the last commit that wrote a key of each stripe
}

// shard returns the shard of a hash, and its stripe there.
func (c *Cache) shard(hash uint64) (*seekShard, *storage.Timestamp) {
	const shards = uint64(len(c.shards))
	s := &c.shards[hash%shards]
	return s, &s.changed[hash/shards%uint64(len(s.changed))]
}

// get fills into if it has the answer for a snapshot. direct says that the key can have no entry but a direct one.
func (c *Cache) get(index uint64, key []byte, direct bool, at storage.Timestamp, into *listCursor) bool {
	k := newSeekKey(index, key)
	hash := k.hash()
	s, _ := c.shard(hash)
	s.mu.RLock()
	defer s.mu.RUnlock()
	i, found := s.find(&k, hash)
	switch {
	case !found || s.slots[i].from > at || s.slots[i].holder && !direct:
		return false
	case s.slots[i].only == listed:
		into.ids = s.lists[k]
	default:
		into.ids = append(into.room[:0], s.slots[i].only)
	}
	return true
}

// put notes what was read at a snapshot. It keeps ids if there are several.
func (c *Cache) put(index uint64, key []byte, at storage.Timestamp, ids []graph.ID) {
	a := answer{key: newSeekKey(index, key), only: listed}
	hash := a.key.hash()
	s, changed := c.shard(hash)
	s.mu.Lock()
	defer s.mu.Unlock()
	if a.from = max(*changed, c.since); a.from > at {
		return
	}
	s.drop(&a.key, hash)
	if len(ids) == 1 {
		a.only = ids[0]
	}
	// Slots are never given back, so they leave a part of the budget to lists.
	if s.full() && !s.grow(c.shardBudget-max(c.shardBudget/4-s.listBytes, 0)) {
		if s.taken == 0 {
			return
		}
		s.evictNear(hash)
	}
	s.add(a, hash, ids)
	// Lists go at random, as Go's maps iterate.
	if s.bytes() > c.shardBudget {
		for k := range s.lists {
			s.drop(&k, k.hash())
			if s.bytes() <= c.shardBudget {
				break
			}
		}
	}
	if invariants.Enabled {
		s.assertAccountingIfSmall()
	}
}

// written is the cache's storage.KeyWatcher. A deleted entry may have had either form.
func (c *Cache) written(space storage.SpaceID, key, val []byte, at storage.Timestamp) {
	if key == nil {
		c.forgetAll(at)
		return
	}
	if val == nil || len(val) > 0 {
		c.replace(uint64(space), key, val, at)
	}
	if len(val) == 0 && len(key) >= idSize {
		c.replace(uint64(space), key[:len(key)-idSize], nil, at)
	}
}

// replace drops the answer for a key. The holder of a unique key is the new one. It is likely to be asked for,
// as by the next step of a load, and is kept if that pushes nothing out.
func (c *Cache) replace(index uint64, key, holder []byte, at storage.Timestamp) {
	k := newSeekKey(index, key)
	hash := k.hash()
	s, changed := c.shard(hash)
	s.mu.Lock()
	defer s.mu.Unlock()
	*changed = at
	s.drop(&k, hash)
	if len(holder) == idSize && (!s.full() || s.grow(c.shardBudget*3/4)) {
		s.add(answer{k, true, at, parseID(holder)}, hash, nil)
	}
	if invariants.Enabled {
		s.assertAccountingIfSmall()
	}
}

func (s *seekShard) drop(k *seekKey, hash uint64) {
	if i, found := s.find(k, hash); found {
		s.remove(i)
	}
}

// forgetAll notes that the commit at may have changed any answer.
func (c *Cache) forgetAll(at storage.Timestamp) {
	for i := range c.shards {
		s := &c.shards[i]
		s.mu.Lock()
		s.seekTable = seekTable{}
		for stripe := range s.changed {
			s.changed[stripe] = at
		}
		s.mu.Unlock()
	}
}

// Clear gives back the memory of all answers.
func (c *Cache) Clear() {
	for i := range c.shards {
		s := &c.shards[i]
		s.mu.Lock()
		s.seekTable = seekTable{}
		s.mu.Unlock()
	}
}
