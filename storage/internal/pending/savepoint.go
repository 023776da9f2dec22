package pending

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/keys"
)

// Savepoint is the writes of a transaction at one point, which it can go back to.
type Savepoint struct {
	// Mark is where the journal was.
	Mark Mark

	counts  map[counts.Key]counts.Degree
	deleted []graph.ID
	spaces  map[keys.SpaceID]*Keys
	charged int64
}

// Savepoint notes the writes so far. Its cost does not grow with them.
func (w *Writes) Savepoint() Savepoint {
	sp := Savepoint{
		Mark: w.Mark(), deleted: slices.Clip(w.Deleted), charged: w.memory.Charged(),
		counts: make(map[counts.Key]counts.Degree, len(w.counts)), spaces: make(map[keys.SpaceID]*Keys, len(w.spaces)),
	}
	for key, d := range w.counts {
		sp.counts[key] = *d
	}
	for id, own := range w.spaces {
		sp.spaces[id] = own.Copy() // the two share their nodes until one is written
	}
	return sp
}

// Revert undoes all writes since a savepoint, and gives back the memory that was charged since.
func (w *Writes) Revert(sp Savepoint) {
	for at := Mark(len(w.journal)) - 1; at >= sp.Mark; at-- {
		w.undo(at)
	}
	w.journal = w.journal[:sp.Mark]
	w.marked = sp.Mark
	w.setsMark = min(w.setsMark, sp.Mark)
	w.edgesMark = min(w.edgesMark, sp.Mark)
	w.edgesStale = true
	clear(w.counts)
	for key, d := range sp.counts {
		w.counts[key] = &d
	}
	w.Deleted = sp.deleted
	w.spaces = sp.spaces
	w.memory.Refund(w.memory.Charged() - sp.charged)
}

// undo takes back the journal's entry at a position, which is the last that has not been taken back.
func (w *Writes) undo(at Mark) {
	j := w.journal[at]
	p := j.Entity
	if at < w.setsMark {
		w.sets.Note(p.Kind, p.ID, membership(p.Now), membership(j.Before))
	}
	if at < w.edgesMark && p.Kind == graph.Relationship && p.Now.Exists != j.Before.Exists {
		w.undoEdge(p)
	}
	p.Now = j.Before
	p.journaled = j.prev
	// A new relationship stays as one that is deleted, since that is how the lists of edges know to leave it out.
	if j.prev < 0 && (p.Kind == graph.Node || p.Stored.Exists) {
		w.entities[p.Kind].remove(p.ID)
	}
}

// undoEdge takes back the creation or deletion of a relationship in w.edges, just before its record is.
func (w *Writes) undoEdge(p *Entity) {
	for _, end := range adjacency.Ends(p.ID, p.Now.Rel()) {
		var l *edgeList
		if o := w.edges[end.List.Node]; o != nil {
			l = o.find(end.List.Type, end.List.Dir)
		}
		if p.Stored.Exists {
			l.removed--
			l.keptFor = 0
			l.kept = nil
			continue
		}
		if !p.Now.Exists && l != nil && l.dead > 0 {
			l.purge(w) // it may still be there
		}
		w.noteEdge(end, true, !p.Now.Exists)
	}
}
