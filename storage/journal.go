package storage

import (
	"iter"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/value"
)

// Mark is a point in a transaction's writes to the graph. The zero Mark is its beginning.
type Mark int

// journalEntry notes the first change to an entity after a mark.
type journalEntry struct {
	entity *pendingEntity
	before *record
	prev   Mark // the position of the entity's previous entry, or -1
}

// Mark returns the present point. It costs nothing, and equals the last one if no node or
// relationship was written since.
func (tx *Tx) Mark() Mark {
	w := tx.writes
	if w == nil {
		return 0
	}
	w.marked = Mark(len(w.journal))
	return w.marked
}

// Change is an entity that a transaction has written, as it was at a mark and as it is now. The two
// states may be the same, as for an entity that was created and deleted since.
type Change struct {
	Entity        graph.Entity
	ID            graph.ID
	Before, After State
}

// ChangesSince lists, once each, the entities written since m, in the order of their first write. It
// takes time in proportion to them. The loop's body may write; take the next mark before the loop
// then, so that the next call lists those writes.
func (tx *Tx) ChangesSince(m Mark) iter.Seq[Change] {
	return func(yield func(Change) bool) {
		if tx.writes == nil {
			return
		}
		for _, j := range tx.writes.journal[m:] {
			if p := j.entity; j.prev < m && !yield(Change{p.entity, p.id, State{tx, j.before, p.id, p.entity}, State{tx, p.now, p.id, p.entity}}) {
				return
			}
		}
	}
}

// State is an entity at one moment. It never changes, and is usable until its transaction ends.
type State struct {
	tx     *Tx
	rec    *record
	id     graph.ID
	entity graph.Entity
}

// State returns an entity as it is now, whether or not it exists. It counts as a read of all of it.
func (tx *Tx) State(e graph.Entity, id graph.ID) (State, error) {
	rec, err := tx.record(e, id, everything)
	return State{tx, rec, id, e}, err
}

// Exists reports whether the entity is in the graph. If not, it has no labels and no properties.
func (s State) Exists() bool { return s.rec != nil && s.rec.exists }

// Labels returns a node's labels in ascending order, or a relationship's type as the only item.
func (s State) Labels() []graph.Token {
	if !s.Exists() {
		return nil
	}
	return s.rec.labels
}

// Has reports whether the entity is a node with this label, or a relationship of this type.
func (s State) Has(labelOrType graph.Token) bool { return s.rec != nil && s.rec.has(labelOrType) }

// Property returns one property, or null.
func (s State) Property(key graph.Token) (value.Value, error) {
	if !s.Exists() {
		return value.Null(), nil
	}
	return s.tx.property(s.entity, s.id, s.rec, key)
}

// Properties returns all properties in ascending order of token.
func (s State) Properties() ([]graph.Property, error) {
	if !s.Exists() {
		return nil, nil
	}
	return s.tx.properties(s.entity, s.id, s.rec)
}

// Keys lists the keys of the properties in ascending order, without reading large values.
func (s State) Keys() iter.Seq[graph.Token] {
	return func(yield func(graph.Token) bool) {
		if !s.Exists() {
			return
		}
		for i := range s.rec.props {
			if !yield(s.rec.props[i].Key) {
				return
			}
		}
	}
}

// Touched reports whether the property may differ between the two states. It reads no large value,
// and may say true of a property that was set to what it was.
func (c Change) Touched(key graph.Token) bool {
	before, had := c.Before.rec.find(key)
	after, has := c.After.rec.find(key)
	return had != has || had && !identical(before, after)
}
