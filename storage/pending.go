package storage

import "github.com/settdb/sett/cypher/graph"

// pendingEntity is an entity that the transaction has written. A write replaces now with a new record.
type pendingEntity struct {
	stored, now *record
	id          graph.ID
	entity      graph.Entity
	written     aspects
	journaled   Mark // the position of its last entry in the journal
}

// pendingTable finds pending nodes, or relationships, by id. New ones have consecutive ids, so it takes them a
// page at a time. The page that was last added to is outside the map, which a small transaction then does without.
type pendingTable struct {
	pages      map[graph.ID]*pendingPage
	last       *pendingPage
	lastNumber graph.ID
	count      int
}

const pendingPageIDs = 8

type pendingPage [pendingPageIDs]*pendingEntity

func (t *pendingTable) page(id graph.ID) *pendingPage {
	if t.last == nil || t.lastNumber == id/pendingPageIDs {
		return t.last
	}
	return t.pages[id/pendingPageIDs]
}

func (t *pendingTable) get(id graph.ID) *pendingEntity {
	if page := t.page(id); page != nil {
		return page[id%pendingPageIDs]
	}
	return nil
}

// add takes an entity that it lacks.
func (t *pendingTable) add(p *pendingEntity) {
	page := t.page(p.id)
	if page == nil {
		if t.last != nil {
			if t.pages == nil {
				t.pages = map[graph.ID]*pendingPage{}
			}
			t.pages[t.lastNumber] = t.last
		}
		page = new(pendingPage)
		t.last, t.lastNumber = page, p.id/pendingPageIDs
	}
	page[p.id%pendingPageIDs] = p
	t.count++
}

// remove drops an entity that it has.
func (t *pendingTable) remove(id graph.ID) {
	t.page(id)[id%pendingPageIDs] = nil
	t.count--
}
