package storage

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
)

// Savepoint is the writes of a transaction at one moment, which it can go back to.
type Savepoint struct {
	// Mark is where the journal was.
	Mark Mark

	counts  map[labelAndType]degree
	deleted []graph.ID
	spaces  map[SpaceID]*ownKeys
	charged int64
}

// Savepoint notes the writes of a transaction that may write. Its cost does not grow with them.
func (tx *Tx) Savepoint() Savepoint {
	w := tx.writes
	sp := Savepoint{
		Mark: tx.Mark(), deleted: slices.Clip(w.deleted), charged: tx.charged,
		counts: make(map[labelAndType]degree, len(w.counts)), spaces: make(map[SpaceID]*ownKeys, len(w.spaces)),
	}
	for key, d := range w.counts {
		sp.counts[key] = *d
	}
	for id, own := range w.spaces {
		sp.spaces[id] = own.Copy() // the two share their nodes until one is written
	}
	return sp
}

// Revert undoes all writes since a savepoint, and gives back the memory that the transaction took since. What was read
// meanwhile still counts as read. The savepoint, and every later savepoint, mark and cursor, must not be used
// again. No loader may have been adopted since.
func (tx *Tx) Revert(sp Savepoint) {
	w := tx.writes
	for at := Mark(len(w.journal)) - 1; at >= sp.Mark; at-- {
		j := w.journal[at]
		p := j.entity
		if at < w.setsMark {
			w.sets.note(p.entity, p.id, p.now.exists, j.before.exists, p.now.liveLabels(), j.before.liveLabels())
		}
		if at < w.edgesMark && p.entity == graph.Relationship && p.now.exists != j.before.exists {
			w.unnoteEdge(p)
		}
		// A new relationship stays as one that is deleted, since that is how the lists of edges know to leave it out.
		if p.now, p.journaled = j.before, j.prev; j.prev < 0 && (p.entity == graph.Node || p.stored.exists) {
			w.entities[p.entity].remove(p.id)
		}
	}
	w.journal, w.marked = w.journal[:sp.Mark], sp.Mark
	w.setsMark, w.edgesMark, w.edgesStale = min(w.setsMark, sp.Mark), min(w.edgesMark, sp.Mark), true
	clear(w.counts)
	for key, d := range sp.counts {
		w.counts[key] = &d
	}
	w.deleted, w.spaces = sp.deleted, sp.spaces
	tx.refund(tx.charged - sp.charged)
}

// unnoteEdge takes back the creation or deletion of a relationship in writeSet.edges, just before its state is.
func (w *writeSet) unnoteEdge(p *pendingEntity) {
	rel := p.now.rel()
	for _, end := range [...]struct {
		id   listID
		peer graph.ID
	}{{listID{rel.Start, rel.Type, graph.Outgoing}, rel.End}, {listID{rel.End, rel.Type, graph.Incoming}, rel.Start}} {
		var l *ownList
		if o := w.edges[end.id.node]; o != nil {
			l = o.find(end.id.relType, end.id.dir)
		}
		if p.stored.exists {
			l.removed, l.keptFor, l.kept = l.removed-1, 0, nil
			continue
		}
		if !p.now.exists && l != nil && l.dead > 0 {
			l.purge(w) // it may still be there
		}
		w.noteEdge(end.id, edge{end.peer, p.id}, true, !p.now.exists)
	}
}
