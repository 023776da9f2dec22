package pending

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/account"
	"github.com/settdb/sett/storage/internal/conflict"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/record"
)

// Writes is a transaction's pending writes. Each write charges its memory before it changes anything, so one that
// fails leaves the transaction as it was.
type Writes struct {
	memory *account.Account

	entities [2]table // by graph.Entity
	journal  []JournalEntry
	marked   Mark // the latest mark

	counts map[counts.Key]*counts.Degree
	// Deleted is the deleted nodes that the caller has yet to find free of relationships. Revert restores it.
	Deleted []graph.ID

	// These two follow the journal, up to their marks.
	sets       idset.Deltas
	setsMark   Mark
	edges      map[graph.ID]*Edges
	edgesMark  Mark
	edgesStale bool // a relationship has come or gone since edgesMark

	spaces map[keys.SpaceID]*Keys
}

// New returns no writes yet. Those to come are charged to memory.
func New(memory *account.Account) *Writes { return &Writes{memory: memory} }

// Find returns an entity if it has been written, and otherwise nil.
func (w *Writes) Find(e graph.Entity, id graph.ID) *Entity { return w.entities[e].get(id) }

// ChangesGraph reports whether any node or relationship has been written.
func (w *Writes) ChangesGraph() bool { return len(w.journal) > 0 }

// Empty reports whether there is nothing to commit.
func (w *Writes) Empty() bool { return w.entityCount() == 0 && len(w.spaces) == 0 }

func (w *Writes) entityCount() int {
	return w.entities[graph.Node].count + w.entities[graph.Relationship].count
}

// What pending writes take, with their share of the maps, the change set and the footprint.
const (
	entityBytes  = 416
	journalBytes = 24 + record.Bytes
)

// Change is a write to one entity.
type Change struct {
	Old, Next *record.Record // as the transaction sees it before the write, and after
	Written   conflict.Aspects
	// Grown is the size of the values that Next has and Old has not, and Shrunk the reverse.
	Grown, Shrunk int64
}

// Replace gives an entity a new record.
func (w *Writes) Replace(e graph.Entity, id graph.ID, c Change) error {
	p := w.Find(e, id)
	size := c.Grown + record.PropertyBytes*int64(len(c.Next.Props))
	journal := p == nil || p.journaled < w.marked
	switch {
	case p == nil:
		size += entityBytes
	case journal:
		size += journalBytes
	}
	if err := w.memory.Charge(size); err != nil {
		return err
	}
	if p == nil {
		p = &Entity{Stored: c.Old, ID: id, Kind: e, journaled: -1}
		w.entities[e].add(p)
	}
	if journal {
		w.journal = append(w.journal, JournalEntry{Entity: p, Before: c.Old, prev: p.journaled})
		p.journaled = Mark(len(w.journal) - 1)
	} else {
		w.memory.Refund(min(c.Shrunk, c.Grown) + record.PropertyBytes*int64(len(c.Old.Props))) // nothing holds Old any more
	}
	p.Now = c.Next
	p.written |= c.Written
	return nil
}

// SetDelta returns the changes to the members of a label or type, which may be nil.
func (w *Writes) SetDelta(id idset.ID) (*idset.Delta, error) {
	var size int64
	for _, j := range w.JournalSince(w.setsMark) {
		if !j.IsFirstSince(w.setsMark) {
			continue
		}
		if w.sets == nil {
			w.sets = idset.Deltas{}
		}
		size += w.sets.Note(j.Entity.Kind, j.Entity.ID, membership(j.Before), membership(j.Entity.Now))
	}
	w.setsMark = w.Mark()
	return w.sets[id], w.memory.Charge(size)
}

func membership(r *record.Record) idset.Membership {
	return idset.Membership{Exists: r.Exists, Labels: r.LiveLabels()}
}
