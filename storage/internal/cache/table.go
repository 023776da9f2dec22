package cache

import (
	"sync/atomic"
	"unsafe"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/hlc"
)

// TableID names a table.
type TableID uint8

// The tables. Those of records and of large values come in pairs, in the order of graph.Entity.
const (
	Nodes TableID = iota
	Relationships
	nodeLargeValues
	_
	Adjacency
	Sets
	Counts
	Backlog
	// BaseAdjacency holds adjacency without the backlog, for the nodes that are in the backlog.
	BaseAdjacency
	tableCount
)

// Records returns the table of the records of nodes, or of relationships.
func Records(e graph.Entity) TableID { return Nodes + TableID(e) }

// LargeValues returns the table of the values that are stored apart from those records.
func LargeValues(e graph.Entity) TableID { return nodeLargeValues + TableID(e) }

const (
	pageSlots = 128
	pageBytes = int64(unsafe.Sizeof(page{}))
	stripes   = 1024
)

// Table maps ids to entries.
type Table struct {
	pages atomic.Pointer[[]atomic.Pointer[page]]
	// changed[id%stripes] is at or after the last commit that changed id. It is guarded by Cache.mu.
	changed *[stripes]hlc.Timestamp
}

type page struct {
	slots  [pageSlots]atomic.Pointer[Entry]
	table  *Table
	number uint64
}

// Get returns the entry of an id, or nil. It must stay small enough to be inlined.
func (t *Table) Get(id uint64) *Entry {
	if pages := *t.pages.Load(); id/pageSlots < uint64(len(pages)) {
		if p := pages[id/pageSlots].Load(); p != nil {
			return p.slots[id%pageSlots].Load()
		}
	}
	return nil
}

// GetAll appends the entries of the first ids, as many as fit. It leaves out those that are not cached.
func (t *Table) GetAll(entries []*Entry, ids []graph.ID) []*Entry {
	for _, id := range ids[:min(len(ids), cap(entries)-len(entries))] {
		if e := t.Get(uint64(id)); e != nil {
			entries = append(entries, e)
		}
	}
	return entries
}

// changeAll notes that the commit ts may have changed every id.
func (t *Table) changeAll(ts hlc.Timestamp) {
	for i := range t.changed {
		t.changed[i] = ts
	}
}
