package storage

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/conflict"
	"github.com/settdb/sett/storage/internal/record"
)

// The methods here and in read_edges.go are the hot path of every query. In an open read-only transaction, which is direct, each
// goes straight to the view. Any other first looks at its own writes, and notes what it reads.

// own returns an entity if the transaction has written it. Otherwise it notes which aspects of the stored one are read, and returns nil.
func (tx *Reader) own(e graph.Entity, id graph.ID, read conflict.Aspects) (*record.Record, error) {
	if tx.ended {
		return nil, errEnded
	}
	if tx.writes == nil {
		return nil, nil
	}
	if p := tx.writes.Find(e, id); p != nil {
		return p.Now, nil
	}
	return nil, tx.reads.Record(e, id, read)
}

// record returns a whole entity as the transaction sees it.
func (tx *Reader) record(e graph.Entity, id graph.ID, read conflict.Aspects) (*record.Record, error) {
	if r, err := tx.own(e, id, read); r != nil || err != nil {
		return r, err
	}
	return tx.view.Record(e, id)
}

// liveRecord is record for an entity that must exist.
func (tx *Reader) liveRecord(e graph.Entity, id graph.ID, read conflict.Aspects) (*record.Record, error) {
	r, err := tx.record(e, id, read)
	if err == nil && !r.Exists {
		return nil, notFound(e, id)
	}
	return r, err
}

// labels returns the labels or the type of an entity, and whether it exists.
func (tx *Reader) labels(e graph.Entity, id graph.ID) (labels []graph.Token, exists bool, err error) {
	if !tx.direct {
		r, err := tx.own(e, id, conflict.Shape)
		if err != nil {
			return nil, false, err
		}
		if r != nil {
			return r.LiveLabels(), r.Exists, nil
		}
	}
	shape, err := tx.view.Shape(e, id)
	return shape.Labels, shape.Exists, err
}

// Exists reports whether the entity is in the graph.
func (tx *Reader) Exists(e graph.Entity, id graph.ID) (bool, error) {
	_, exists, err := tx.labels(e, id)
	return exists, err
}

// Labels returns a node's labels in ascending order of token.
func (tx *Reader) Labels(node graph.ID) ([]graph.Token, error) {
	labels, exists, err := tx.labels(graph.Node, node)
	if err == nil && !exists {
		return nil, notFound(graph.Node, node)
	}
	return labels, err
}

// HasLabel reports whether the node exists and has the label.
func (tx *Reader) HasLabel(node graph.ID, label graph.Token) (bool, error) {
	if tx.direct {
		shape, err := tx.view.Shape(graph.Node, node)
		return shape.Has(label), err
	}
	labels, _, err := tx.labels(graph.Node, node)
	return slices.Contains(labels, label), err
}

// Rel describes a relationship, even one that this transaction has deleted.
func (tx *Reader) Rel(id graph.ID) (graph.Rel, error) {
	r, err := tx.own(graph.Relationship, id, conflict.Shape)
	var rel graph.Rel
	switch {
	case err != nil:
	case r == nil:
		rel, err = tx.view.Rel(id)
	case len(r.Labels) > 0:
		rel = r.Rel()
	}
	if err == nil && rel.Type == graph.NoToken {
		return rel, notFound(graph.Relationship, id)
	}
	return rel, err
}

// Property returns one property, or null if it is absent or key is NoToken.
func (tx *Reader) Property(e graph.Entity, id graph.ID, key graph.Token) (value.Value, error) {
	if !tx.direct {
		switch r, err := tx.own(e, id, conflict.Property(key)); {
		case err != nil:
			return value.Value{}, err
		case r == nil:
		case !r.Exists:
			return value.Value{}, notFound(e, id)
		default:
			return tx.view.PropertyOf(e, id, r, key)
		}
	}
	if v := tx.view.QuickProperty(e, id, key); !v.IsNull() {
		return v, nil
	}
	v, exists, err := tx.view.Property(e, id, key)
	if err == nil && !exists {
		return v, notFound(e, id)
	}
	return v, err
}

// Properties returns all properties in ascending order of token.
func (tx *Reader) Properties(e graph.Entity, id graph.ID) ([]graph.Property, error) {
	r, err := tx.liveRecord(e, id, conflict.Everything&^conflict.Shape)
	if err != nil {
		return nil, err
	}
	return tx.view.PropertiesOf(e, id, r)
}

// PrefetchRecords implements graph.Reader.
func (tx *Reader) PrefetchRecords(e graph.Entity, ids []graph.ID) uint64 {
	return tx.view.PrefetchRecords(e, ids)
}

// readEach fills out from the ids: at once if the transaction is direct, and otherwise, or from one that does not exist on, one by one.
func readEach[T any](tx *Reader, ids []graph.ID, out []T, atOnce func() (int, error), one func(graph.ID) (T, error)) (err error) {
	done := 0
	if tx.direct {
		done, err = atOnce()
	}
	for ; done < len(ids) && err == nil; done++ {
		out[done], err = one(ids[done])
	}
	return err
}

// PropertyOfEach is Property for many entities.
func (tx *Reader) PropertyOfEach(e graph.Entity, ids []graph.ID, key graph.Token, values []value.Value) error {
	atOnce := func() (int, error) { return tx.view.Properties(e, ids, key, values) }
	return readEach(tx, ids, values, atOnce, func(id graph.ID) (value.Value, error) { return tx.Property(e, id, key) })
}

// LabelsOfEach is Labels for many nodes.
func (tx *Reader) LabelsOfEach(nodes []graph.ID, labels [][]graph.Token) error {
	return readEach(tx, nodes, labels, func() (int, error) { return tx.view.Labels(nodes, labels) }, tx.Labels)
}

// TypeOfEach is Rel for many relationships, cut down to their types.
func (tx *Reader) TypeOfEach(rels []graph.ID, types []graph.Token) error {
	return readEach(tx, rels, types, func() (int, error) { return tx.view.Types(rels, types) }, func(id graph.ID) (graph.Token, error) {
		rel, err := tx.Rel(id)
		return rel.Type, err
	})
}

// RelOfEach is Rel for many relationships.
func (tx *Reader) RelOfEach(ids []graph.ID, rels []graph.Rel) error {
	return readEach(tx, ids, rels, func() (int, error) { return tx.view.Rels(ids, rels) }, tx.Rel)
}
