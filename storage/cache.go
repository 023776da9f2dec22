package storage

import (
	"cmp"
	"sync"
	"sync/atomic"
	"unsafe"
)

// cache holds decoded data in tables that are addressed by dense id.
//
// Invariants:
//
//  1. An entry in a slot is the newest version of its data: no published commit has changed that data
//     after entry.from. So it serves every snapshot from there on, and a reader needs one comparison.
//  2. The committer replaces or removes the entries of a commit after the commit is durable and before
//     it is published.
//  3. A reader installs only what it read at a snapshot that no commit has overtaken for that id. The
//     committer notes its timestamp in table.changed under mu, and the reader checks it under mu.
//  4. Entries never change, apart from the used bit and parts that are filled in on first use. Readers
//     take no lock, and write the used bit only when the clock hand has cleared it.
//
// Eviction is CLOCK, a page at a time. Pages count towards the budget; the directories of pages, which
// take one byte for 16 ids, do not.
type cache struct {
	tables [tableCount]table
	budget int64

	_    [64]byte // keeps what follows, which is written often, off the readers' cache lines
	mu   sync.Mutex
	used atomic.Int64
	ring []*page
	hand int

	misses, evictions atomic.Int64
}

type tableID uint8

// The tables. Those of records and of large values come in pairs, by graph.Entity.
const (
	recordTable    tableID = 0
	largeTable     tableID = 2
	adjacencyTable tableID = 4
	setTable       tableID = 5
	countsTable    tableID = 6
	backlogTable   tableID = 7
	baseTable      tableID = 8 // adjacency without the backlog, of nodes that are in that
	tableCount             = 9
)

const (
	pageSlots = 128
	pageBytes = int64(unsafe.Sizeof(page{}))
	stripes   = 1024
)

// entry is the first field of everything that is cached.
type entry struct {
	from Timestamp // the data is the same in every snapshot from here to the next change
	size int64
	used atomic.Bool
}

// as returns the struct that begins with e. Each table holds one type.
func as[T any](e *entry) *T { return (*T)(unsafe.Pointer(e)) }

func (e *entry) touch() {
	if !e.used.Load() {
		e.used.Store(true)
	}
}

type table struct {
	pages atomic.Pointer[[]atomic.Pointer[page]]
	// changed[id%stripes] is at or after the last commit that changed id. It is guarded by cache.mu.
	changed *[stripes]Timestamp
}

type page struct {
	slots  [pageSlots]atomic.Pointer[entry]
	table  *table
	number uint64
}

func (c *cache) init(budget int64, newest Timestamp) {
	c.budget = budget
	for i := range c.tables {
		t := &c.tables[i]
		t.pages.Store(new([]atomic.Pointer[page]))
		t.changed = new([stripes]Timestamp)
		for j := range t.changed {
			t.changed[j] = newest
		}
	}
}

func (t *table) get(id uint64) *entry {
	if pages := *t.pages.Load(); id/pageSlots < uint64(len(pages)) {
		if p := pages[id/pageSlots].Load(); p != nil {
			return p.slots[id%pageSlots].Load()
		}
	}
	return nil
}

// install caches e, which was read at the snapshot readAt, unless that is out of date. If e stands for
// absent data, whose version is unknown, it also sets e.from. It reports whether e is now cached.
func (c *cache) install(tid tableID, id uint64, e *entry, readAt Timestamp) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	t := &c.tables[tid]
	changed := t.changed[id%stripes]
	if e.from == 0 {
		e.from = min(changed, readAt)
	}
	return changed <= readAt && c.put(t, id, e)
}

// offer caches e unless a later version is there. It is for the tables whose readers check the exact
// version, where invariant 1 is not needed.
func (c *cache) offer(tid tableID, id uint64, e *entry) {
	c.mu.Lock()
	defer c.mu.Unlock()
	t := &c.tables[tid]
	if old := t.get(id); old == nil || old.from <= e.from {
		c.put(t, id, e)
	}
}

// replace notes that the commit ts changed id. The new version e may be nil.
func (c *cache) replace(tid tableID, id uint64, e *entry, ts Timestamp) {
	c.mu.Lock()
	defer c.mu.Unlock()
	wanted := c.remove(tid, id, ts)
	if tid == adjacencyTable {
		wanted = cmp.Or(c.remove(baseTable, id, ts), wanted)
	}
	if e != nil && (wanted != nil || c.hasRoom()) {
		e.from = ts
		e.used.Store(wanted != nil && wanted.used.Load())
		c.put(&c.tables[tid], id, e)
	}
}

// setAside notes that the commit ts added deltas to the backlog. What was their nodes' adjacency is still the base.
func (c *cache) setAside(deltas []edgeDelta, ts Timestamp) {
	for own := range groups(deltas, func(a, b *edgeDelta) bool { return a.node == b.node }) {
		id := uint64(own[0].node)
		c.mu.Lock()
		if old := c.remove(adjacencyTable, id, ts); old != nil && !as[adjacency](old).merged {
			c.put(&c.tables[baseTable], id, old)
		}
		c.mu.Unlock()
	}
}

// remove notes that the commit ts changed id, and returns the entry that was there, if any.
func (c *cache) remove(tid tableID, id uint64, ts Timestamp) *entry {
	t := &c.tables[tid]
	t.changed[id%stripes] = ts
	old := t.get(id)
	if old != nil {
		(*t.pages.Load())[id/pageSlots].Load().slots[id%pageSlots].Store(nil)
		c.used.Add(-old.size)
	}
	return old
}

// hasRoom reports whether data that nobody has asked for yet can be cached without pushing any out.
func (c *cache) hasRoom() bool { return c.used.Load() < c.budget/2 }

func (c *cache) put(t *table, id uint64, e *entry) bool {
	if e.size+pageBytes > c.budget/4 {
		return false
	}
	c.evict(c.budget - e.size - pageBytes)
	if old := c.page(t, id/pageSlots).slots[id%pageSlots].Swap(e); old != nil {
		c.used.Add(-old.size)
	}
	c.used.Add(e.size)
	return true
}

func (c *cache) page(t *table, number uint64) *page {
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

// evict frees entries until at most target bytes are used. After one full turn of the hand it spares
// nothing, so that busy readers cannot keep it going.
func (c *cache) evict(target int64) {
	for mercy := len(c.ring); c.used.Load() > target && len(c.ring) > 0; mercy-- {
		c.hand %= len(c.ring)
		p, kept, freed, evicted := c.ring[c.hand], false, int64(0), int64(0)
		for i := range p.slots {
			switch e := p.slots[i].Load(); {
			case e == nil:
			case mercy > 0 && e.used.Load():
				e.used.Store(false)
				kept = true
			default:
				p.slots[i].Store(nil)
				freed, evicted = freed+e.size, evicted+1
			}
		}
		if !kept {
			(*p.table.pages.Load())[p.number].Store(nil)
			last := len(c.ring) - 1
			c.ring[c.hand], c.ring[last] = c.ring[last], nil
			c.ring = c.ring[:last]
			freed += pageBytes
		}
		c.hand++
		c.used.Add(-freed)
		c.evictions.Add(evicted)
	}
}
