package pending

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/conflict"
	"github.com/settdb/sett/storage/internal/record"
)

// Entity is a node or relationship that the transaction has written. A write replaces Now with a new record.
type Entity struct {
	Stored, Now *record.Record
	ID          graph.ID
	Kind        graph.Entity
	written     conflict.Aspects
	journaled   Mark // the position of its last entry in the journal
}

// table finds pending nodes, or relationships, by id. New ones have consecutive ids, so it takes them a
// page at a time. The page that was last added to is outside the map, which a small transaction then does without.
type table struct {
	pages      map[graph.ID]*page
	last       *page
	lastNumber graph.ID
	count      int
}

const pageIDs = 8

type page [pageIDs]*Entity

func (t *table) page(id graph.ID) *page {
	if t.last == nil || t.lastNumber == id/pageIDs {
		return t.last
	}
	return t.pages[id/pageIDs]
}

func (t *table) get(id graph.ID) *Entity {
	if p := t.page(id); p != nil {
		return p[id%pageIDs]
	}
	return nil
}

// add takes an entity that it lacks.
func (t *table) add(e *Entity) {
	p := t.page(e.ID)
	if p == nil {
		if t.last != nil {
			if t.pages == nil {
				t.pages = map[graph.ID]*page{}
			}
			t.pages[t.lastNumber] = t.last
		}
		p = new(page)
		t.last = p
		t.lastNumber = e.ID / pageIDs
	}
	p[e.ID%pageIDs] = e
	t.count++
}

// remove drops an entity that it has.
func (t *table) remove(id graph.ID) {
	t.page(id)[id%pageIDs] = nil
	t.count--
}
