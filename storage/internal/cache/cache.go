package cache

import (
	"cmp"
	"sync"
	"sync/atomic"

	"github.com/settdb/sett/storage/internal/hlc"
)

// Cache is safe for concurrent use.
type Cache struct {
	tables [tableCount]Table
	budget int64

	_    [64]byte     // keeps what follows, which is written often, off the readers' cache lines
	mu   sync.Mutex   // held to change any slot, and guards ring and hand
	used atomic.Int64 // the sizes of all entries and pages; at most budget
	ring []*page      // all pages, in the order in which the clock hand visits them
	hand int

	misses, evictions atomic.Int64
}

// New returns an empty cache of a store whose last commit is newest.
func New(budget int64, newest hlc.Timestamp) *Cache {
	c := &Cache{budget: budget}
	for i := range c.tables {
		t := &c.tables[i]
		t.pages.Store(new([]atomic.Pointer[page]))
		t.changed = new([stripes]hlc.Timestamp)
		t.changeAll(newest)
	}
	return c
}

// Table returns a table, to read from.
func (c *Cache) Table(id TableID) *Table { return &c.tables[id] }

// Budget returns the most bytes that the cache holds.
func (c *Cache) Budget() int64 { return c.budget }

// HasRoom reports whether data that nobody has asked for yet can be cached without pushing any out.
func (c *Cache) HasRoom() bool { return c.used.Load() < c.budget/2 }

// Stats is how full the cache is, and what it has counted. Hits are not counted, so that a reader writes
// nothing that other cores share.
type Stats struct{ Bytes, Misses, Evictions int64 }

// Stats waits for nothing.
func (c *Cache) Stats() Stats {
	return Stats{Bytes: c.used.Load(), Misses: c.misses.Load(), Evictions: c.evictions.Load()}
}

// CountMiss notes that a reader had to go to the disk.
func (c *Cache) CountMiss() { c.misses.Add(1) }

// Install caches e, which was read at the snapshot readAt, unless that is out of date. If e stands for
// absent data, whose version is unknown, it also sets e.From. It reports whether e is now cached.
func (c *Cache) Install(table TableID, id uint64, e *Entry, readAt hlc.Timestamp) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	t := &c.tables[table]
	changed := t.changed[id%stripes]
	if e.From == 0 {
		e.From = min(changed, readAt)
	}
	return changed <= readAt && c.put(t, id, e)
}

// Offer caches e unless a later version is there. It is for the tables whose readers check the exact
// version, where invariant 1 is not needed.
func (c *Cache) Offer(table TableID, id uint64, e *Entry) {
	c.mu.Lock()
	defer c.mu.Unlock()
	t := &c.tables[table]
	if old := t.Get(id); old == nil || old.From <= e.From {
		c.put(t, id, e)
	}
}

// Replace notes that the commit ts changed id. The new version e may be nil. A change of a node's stored
// adjacency is one of its base too.
func (c *Cache) Replace(table TableID, id uint64, e *Entry, ts hlc.Timestamp) {
	c.mu.Lock()
	defer c.mu.Unlock()
	old := c.remove(table, id, ts)
	if table == Adjacency {
		old = cmp.Or(c.remove(BaseAdjacency, id, ts), old)
	}
	if e != nil && (old != nil || c.HasRoom()) {
		e.From = ts
		e.used.Store(old != nil && old.used.Load())
		c.put(&c.tables[table], id, e)
	}
}

// KeepAsBase notes that the commit ts added edges of a node to the backlog. What was cached as the node's
// adjacency moves to BaseAdjacency, if isBase says that it holds nothing of the backlog.
func (c *Cache) KeepAsBase(node uint64, ts hlc.Timestamp, isBase func(*Entry) bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if old := c.remove(Adjacency, node, ts); old != nil && isBase(old) {
		c.put(&c.tables[BaseAdjacency], node, old)
	}
}

// Clear notes that the commit ts may have changed everything.
func (c *Cache) Clear(ts hlc.Timestamp) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.evict(-1)
	for i := range c.tables {
		c.tables[i].changeAll(ts)
	}
}

// remove notes that the commit ts changed id, and returns the entry that was there, if any.
func (c *Cache) remove(table TableID, id uint64, ts hlc.Timestamp) *Entry {
	t := &c.tables[table]
	t.changed[id%stripes] = ts
	old := t.Get(id)
	if old != nil {
		(*t.pages.Load())[id/pageSlots].Load().slots[id%pageSlots].Store(nil)
		c.used.Add(-old.Size)
	}
	return old
}

// put reports false if e is too large to be cached.
func (c *Cache) put(t *Table, id uint64, e *Entry) bool {
	if e.Size+pageBytes > c.budget/4 {
		return false
	}
	c.evict(c.budget - e.Size - pageBytes)
	slot := &c.page(t, id/pageSlots).slots[id%pageSlots]
	if old := slot.Swap(e); old != nil {
		c.used.Add(-old.Size)
	}
	c.used.Add(e.Size)
	return true
}

// page returns a page of a table, which it adds if need be.
func (c *Cache) page(t *Table, number uint64) *page {
	pages := *t.pages.Load()
	if number >= uint64(len(pages)) {
		grown := make([]atomic.Pointer[page], number+number/2+16)
		for i := range pages {
			grown[i].Store(pages[i].Load())
		}
		t.pages.Store(&grown)
		pages = grown
	}
	p := pages[number].Load()
	if p == nil {
		p = &page{table: t, number: number}
		pages[number].Store(p)
		c.ring = append(c.ring, p)
		c.used.Add(pageBytes)
	}
	return p
}
