package cache

import (
	"sync"
	"sync/atomic"
)

// Cache is safe for concurrent use.
type Cache struct {
	size int64 // the budget while nothing is reserved

	budget atomic.Int64
	used   atomic.Int64 // the sum of the queues; at most budget

	_  [64]byte   // keeps what follows, which is written often, off the readers' cache lines
	mu sync.Mutex // held to change any slot, and guards the fields down to reserved
	// A cached entry is in one of these.
	fresh, probation, main, spare queue
	admitted                      int64 // the sum of the sizes of all entries so far
	reserved                      int64

	misses, evictions atomic.Int64
}

// The shares of the budget, as divisors.
const (
	freshShare     = 32
	probationShare = 8 // that it keeps while the main queue has entries
	spareShare     = 4
	entryShare     = 4 // the most that one entry may take
	floorShare     = 8 // of the size, that is left whatever is reserved
)

// New returns an empty cache.
func New(size int64) *Cache {
	c := &Cache{size: size}
	c.budget.Store(size)
	return c
}

// Budget returns the most bytes that the cache holds.
func (c *Cache) Budget() int64 { return c.budget.Load() }

// HasRoom reports whether so many more bytes would leave some to spare.
func (c *Cache) HasRoom(size int64) bool {
	budget := c.Budget()
	return c.used.Load()+size < budget-budget/probationShare
}

// Reserve adds to the bytes that are held elsewhere, and that the cache leaves room for. They may be negative.
func (c *Cache) Reserve(bytes int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.reserved += bytes
	c.budget.Store(min(max(c.size-c.reserved, c.size/floorShare), c.size))
	c.evict(c.Budget())
}

// Stats is how full the cache is, and what it has counted. Hits are not counted, so that a reader writes
// nothing that other cores share.
type Stats struct{ Bytes, Reserved, Misses, Evictions int64 }

// Stats returns the present figures.
func (c *Cache) Stats() Stats {
	c.mu.Lock()
	defer c.mu.Unlock()
	return Stats{Bytes: c.used.Load(), Reserved: c.reserved, Misses: c.misses.Load(), Evictions: c.evictions.Load()}
}

// CountMiss notes that a reader had to go to the disk.
func (c *Cache) CountMiss() { c.misses.Add(1) }

// Put caches e in place of what a slot holds. It reports false if e is too large.
func (c *Cache) Put(slot *Slot, e *Entry) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.put(slot, e, false)
}

// PutMain is Put for an entry that is costly to read, and that skips probation.
func (c *Cache) PutMain(slot *Slot, e *Entry) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.put(slot, e, true)
}

// PutSpare caches e if that pushes out only other spare entries, and reports whether it has.
func (c *Cache) PutSpare(slot *Slot, e *Entry) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.remove(slot)
	room := min(c.Budget()/spareShare, c.Budget()-(c.used.Load()-c.spare.bytes))
	if e.Size > room {
		return false
	}
	for c.spare.bytes+e.Size > room {
		c.sweep(&c.spare, &c.spare)
	}
	e.used.Store(true)
	c.admit(slot, e, &c.spare)
	return true
}

// Remove empties a slot.
func (c *Cache) Remove(slot *Slot) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.remove(slot)
}

// Grow adds to the size of an entry, which may be evicted for it.
func (c *Cache) Grow(e *Entry, bytes int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if e.queue == nil {
		return
	}
	e.Size += bytes
	e.queue.bytes += bytes
	c.used.Add(bytes)
	if e.Size > c.Budget()/entryShare {
		c.drop(e)
	}
	c.evict(c.Budget())
}

// Clear empties all slots.
func (c *Cache) Clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, q := range c.queues() {
		for q.first != nil {
			c.drop(q.first)
		}
	}
}

func (c *Cache) queues() [4]*queue { return [...]*queue{&c.fresh, &c.probation, &c.main, &c.spare} }

func (c *Cache) put(slot *Slot, e *Entry, proven bool) bool {
	c.remove(slot)
	budget := c.Budget()
	if e.Size > budget/entryShare {
		return false
	}
	c.evict(budget - e.Size)
	if proven || slot.evictedAt != 0 && c.admitted-slot.evictedAt < budget {
		c.admit(slot, e, &c.main)
		return true
	}
	for c.fresh.first != nil && c.fresh.bytes+e.Size > budget/freshShare {
		c.move(c.fresh.first, &c.probation)
	}
	c.admit(slot, e, &c.fresh)
	return true
}

func (c *Cache) admit(slot *Slot, e *Entry, q *queue) {
	e.slot = slot
	q.push(e)
	c.used.Add(e.Size)
	c.admitted += e.Size
	slot.entry.Store(e)
}

func (c *Cache) remove(slot *Slot) {
	if e := slot.Load(); e != nil {
		c.drop(e)
	}
}

// drop takes an entry out of the cache, with its children.
func (c *Cache) drop(e *Entry) {
	e.slot.entry.Store(nil)
	e.slot = nil
	e.queue.remove(e)
	c.used.Add(-e.Size)
	for i := range e.Children {
		c.remove(&e.Children[i])
	}
	if e.evicted != nil {
		e.evicted()
	}
}
