package storage

import (
	"iter"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/conflict"
	"github.com/settdb/sett/storage/internal/pending"
	"github.com/settdb/sett/storage/internal/record"
	"github.com/settdb/sett/storage/internal/segment"
)

// Mark is a point in a transaction's writes to the graph. The zero Mark is its beginning.
type Mark = pending.Mark

// Mark returns the present point. It costs nothing, and equals the last one if no node or
// relationship was written since.
func (tx *Tx) Mark() Mark {
	if tx.writes == nil {
		return 0
	}
	return tx.writes.Mark()
}

// Savepoint is the writes of a transaction at one point, which it can go back to.
type Savepoint = pending.Savepoint

// Savepoint notes the writes of a transaction that may write. Its cost does not grow with them.
func (tx *Tx) Savepoint() Savepoint { return tx.writes.Savepoint() }

// Revert undoes all writes since a savepoint, and gives back the memory that the transaction took since. What was read
// meanwhile still counts as read. The savepoint, and every later savepoint, mark and cursor, must not be used
// again. No loader may have been adopted since.
func (tx *Tx) Revert(sp Savepoint) { tx.writes.Revert(sp) }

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
		for _, j := range tx.writes.JournalSince(m) {
			if !j.IsFirstSince(m) {
				continue
			}
			p := j.Entity
			before := State{tx: tx, rec: j.Before, id: p.ID, entity: p.Kind}
			after := State{tx: tx, rec: p.Now, id: p.ID, entity: p.Kind}
			if !yield(Change{Entity: p.Kind, ID: p.ID, Before: before, After: after}) {
				return
			}
		}
	}
}

// State is an entity at one point. It never changes, and is usable until its transaction ends.
type State struct {
	tx  *Tx
	rec *record.Record
	// stored is set in place of rec for a node that is as in the snapshot. Its properties are read when they are asked for.
	stored *segment.Shape
	id     graph.ID
	entity graph.Entity
}

// State returns an entity as it is now, whether or not it exists. It counts as a read of all of it.
func (tx *Tx) State(e graph.Entity, id graph.ID) (s State, err error) {
	s = State{tx: tx, id: id, entity: e}
	if s.rec, err = tx.own(e, id, conflict.Everything); s.rec != nil || err != nil {
		return s, err
	}
	if e == graph.Node {
		if s.stored, err = tx.view.WholeShape(id); s.stored != nil || err != nil {
			return s, err
		}
	}
	s.rec, err = tx.view.Record(e, id)
	return s, err
}

// Unwritten returns the state that a new entity would have. It writes nothing, and keeps both slices. A node has no ends.
func (tx *Tx) Unwritten(e graph.Entity, id graph.ID, labels []graph.Token, start, end graph.ID, properties []graph.Property) State {
	r := &record.Record{Exists: true, Props: properties, Start: start, End: end}
	r.SetLabels(labels)
	return State{tx: tx, rec: r, id: id, entity: e}
}

// Exists reports whether the entity is in the graph. If not, it has no labels and no properties.
func (s State) Exists() bool { return s.stored != nil || s.rec != nil && s.rec.Exists }

// Labels returns a node's labels in ascending order, or a relationship's type as the only item.
func (s State) Labels() []graph.Token {
	switch {
	case s.stored != nil:
		return s.stored.Labels
	case s.Exists():
		return s.rec.Labels
	default:
		return nil
	}
}

// Has reports whether the entity is a node with this label, or a relationship of this type.
func (s State) Has(labelOrType graph.Token) bool { return slices.Contains(s.Labels(), labelOrType) }

// Rel describes a relationship that exists.
func (s State) Rel() graph.Rel { return s.rec.Rel() }

// Property returns one property, or null.
func (s State) Property(key graph.Token) (value.Value, error) {
	if !s.Exists() {
		return value.Null(), nil
	}
	if s.rec != nil {
		return s.tx.view.PropertyOf(s.entity, s.id, s.rec, key)
	}
	if v := s.tx.view.QuickProperty(s.entity, s.id, key); !v.IsNull() {
		return v, nil
	}
	v, _, err := s.tx.view.Property(s.entity, s.id, key)
	return v, err
}

// Properties returns all properties in ascending order of token.
func (s State) Properties() (_ []graph.Property, err error) {
	if !s.Exists() {
		return nil, nil
	}
	if s.rec == nil {
		if s.rec, err = s.tx.view.Record(s.entity, s.id); err != nil {
			return nil, err
		}
	}
	return s.tx.view.PropertiesOf(s.entity, s.id, s.rec)
}

// Keys lists the keys of the properties in ascending order, without reading large values.
func (s State) Keys() iter.Seq[graph.Token] {
	if s.stored != nil {
		return slices.Values(s.stored.Keys)
	}
	return func(yield func(graph.Token) bool) {
		if !s.Exists() {
			return
		}
		for i := range s.rec.Props {
			if !yield(s.rec.Props[i].Key) {
				return
			}
		}
	}
}

// Touched reports whether the property may differ between the two states. It reads no large value,
// and may say true of a property that was set to what it was.
func (c Change) Touched(key graph.Token) bool {
	if c.Before.rec == nil || c.After.rec == nil {
		return c.Before.stored == nil || c.After.stored == nil // a state that is read from columns has no values at hand
	}
	return record.MayDiffer(c.Before.rec, c.After.rec, key)
}
