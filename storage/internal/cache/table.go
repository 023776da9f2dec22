package cache

import (
	"hash/maphash"
	"sync"

	"github.com/settdb/sett/storage/internal/hlc"
)

const stripes = 1024

// changes holds, for each stripe of keys, a timestamp that is at or after the last commit that changed one. It is guarded by Cache.mu.
type changes [stripes]hlc.Timestamp

func newChanges(newest hlc.Timestamp) *changes {
	all := new(changes)
	for i := range all {
		all[i] = newest
	}
	return all
}

// Table holds the newest version of some data for each dense id.
type Table struct {
	Slots
	cache   *Cache
	changed *changes
}

// NewTable returns an empty table for a store whose last commit is newest.
func (c *Cache) NewTable(newest hlc.Timestamp) *Table {
	return &Table{cache: c, changed: newChanges(newest)}
}

// Install caches e, which was read at the snapshot readAt, unless that is out of date. If e stands for
// absent data, whose version is unknown, it also sets e.From. It reports whether e is now cached.
func (t *Table) Install(id uint64, e *Entry, readAt hlc.Timestamp) bool {
	slot := t.Slot(id)
	t.cache.mu.Lock()
	defer t.cache.mu.Unlock()
	changed := t.changed[id%stripes]
	if e.From == 0 {
		e.From = min(changed, readAt)
	}
	return changed <= readAt && t.cache.put(slot, e, true)
}

// Replace notes that the commit ts has given id the version e.
func (t *Table) Replace(id uint64, e *Entry, ts hlc.Timestamp) {
	slot := t.Slot(id)
	t.cache.mu.Lock()
	defer t.cache.mu.Unlock()
	t.changed[id%stripes] = ts
	e.From = ts
	e.used.Store(true)
	t.cache.put(slot, e, true)
}

// Map is like Table, for keys that are not dense.
type Map[K comparable] struct {
	cache   *Cache
	slots   sync.Map // from K to a *Slot that is not empty; changed under Cache.mu
	seed    maphash.Seed
	changed *changes
}

// mapBytes is what a Map spends on an entry.
const mapBytes = 192

// NewMap returns an empty map for a store whose last commit is newest.
func NewMap[K comparable](c *Cache, newest hlc.Timestamp) *Map[K] {
	return &Map[K]{cache: c, seed: maphash.MakeSeed(), changed: newChanges(newest)}
}

// Get returns the entry of a key, or nil.
func (m *Map[K]) Get(key K) *Entry {
	if slot, found := m.slots.Load(key); found {
		return slot.(*Slot).Load()
	}
	return nil
}

// Install caches e, which was read at the snapshot readAt, unless that is out of date.
func (m *Map[K]) Install(key K, e *Entry, readAt hlc.Timestamp) {
	stripe := maphash.Comparable(m.seed, key) % stripes
	m.cache.mu.Lock()
	defer m.cache.mu.Unlock()
	if m.changed[stripe] > readAt {
		return
	}
	m.remove(key)
	slot := new(Slot)
	e.Size += mapBytes
	e.evicted = func() { m.slots.Delete(key) }
	if m.cache.put(slot, e, false) {
		m.slots.Store(key, slot)
	}
}

// Forget notes that the commit ts has changed the data of a key.
func (m *Map[K]) Forget(key K, ts hlc.Timestamp) {
	stripe := maphash.Comparable(m.seed, key) % stripes
	m.cache.mu.Lock()
	defer m.cache.mu.Unlock()
	m.changed[stripe] = ts
	m.remove(key)
}

func (m *Map[K]) remove(key K) {
	if slot, found := m.slots.Load(key); found {
		m.cache.remove(slot.(*Slot))
	}
}
