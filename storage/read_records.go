package storage

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/conflict"
	"github.com/settdb/sett/storage/internal/record"
)

// The methods here and in read_edges.go are the hot path of every query. Each starts with the cache's Get and with warm, which
// inline: for a read-only transaction and cached data that is a few loads, with no call, lock or store.

// warm returns e if it alone can answer, and nil otherwise.
func (tx *Reader) warm(e *cache.Entry) *cache.Entry {
	if e != nil && e.From <= tx.directAt && e.Touched() {
		return e
	}
	return nil
}

// record returns an entity as the transaction sees it, and notes which aspects of it were read.
func (tx *Reader) record(e graph.Entity, id graph.ID, read conflict.Aspects) (*record.Record, error) {
	if tx.ended {
		return nil, errEnded
	}
	if tx.writes != nil {
		if p := tx.writes.Find(e, id); p != nil {
			return p.Now, nil
		}
		if err := tx.reads.Record(e, id, read); err != nil {
			return nil, err
		}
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

// Exists reports whether the entity is in the graph.
func (tx *Reader) Exists(e graph.Entity, id graph.ID) (bool, error) {
	cached := tx.view.Cache.Table(cache.Records(e)).Get(uint64(id))
	if r := cache.As[record.Record](tx.warm(cached)); r != nil {
		return r.Exists, nil
	}
	r, err := tx.record(e, id, conflict.Shape)
	return err == nil && r.Exists, err
}

// Labels returns a node's labels in ascending order of token.
func (tx *Reader) Labels(node graph.ID) ([]graph.Token, error) {
	cached := tx.view.Cache.Table(cache.Nodes).Get(uint64(node))
	if r := cache.As[record.Record](tx.warm(cached)); r != nil && r.Exists {
		return r.Labels, nil
	}
	r, err := tx.liveRecord(graph.Node, node, conflict.Shape)
	if err != nil {
		return nil, err
	}
	return r.Labels, nil
}

// HasLabel reports whether the node exists and has the label.
func (tx *Reader) HasLabel(node graph.ID, label graph.Token) (bool, error) {
	cached := tx.view.Cache.Table(cache.Nodes).Get(uint64(node))
	if r := cache.As[record.Record](tx.warm(cached)); r != nil {
		return r.Has(label), nil
	}
	r, err := tx.record(graph.Node, node, conflict.Shape)
	return err == nil && r.Has(label), err
}

// Rel describes a relationship, even one that this transaction has deleted.
func (tx *Reader) Rel(rel graph.ID) (graph.Rel, error) {
	r, err := tx.record(graph.Relationship, rel, conflict.Shape)
	switch {
	case err != nil:
		return graph.Rel{}, err
	case len(r.Labels) == 0:
		return graph.Rel{}, notFound(graph.Relationship, rel)
	default:
		return r.Rel(), nil
	}
}

// Property returns one property, or null if it is absent or key is NoToken.
func (tx *Reader) Property(e graph.Entity, id graph.ID, key graph.Token) (value.Value, error) {
	cached := tx.view.Cache.Table(cache.Records(e)).Get(uint64(id))
	r := cache.As[record.Record](tx.warm(cached))
	if r == nil || !r.Exists {
		var err error
		if r, err = tx.liveRecord(e, id, conflict.Property(key)); err != nil {
			return value.Value{}, err
		}
	}
	i := record.Search(r.Props, key)
	if i >= len(r.Props) || r.Props[i].Key != key {
		return value.Value{}, nil
	}
	if v := r.Props[i].Value; !v.IsNull() {
		return v, nil
	}
	return tx.view.Large(e, id, r.From, key)
}

// Properties returns all properties in ascending order of token.
func (tx *Reader) Properties(e graph.Entity, id graph.ID) ([]graph.Property, error) {
	r, err := tx.liveRecord(e, id, conflict.Everything&^conflict.Shape)
	if err != nil {
		return nil, err
	}
	return tx.view.Properties(e, id, r)
}

// PrefetchRecords implements graph.Reader.
func (tx *Reader) PrefetchRecords(e graph.Entity, ids []graph.ID) uint64 {
	return tx.view.PrefetchRecords(e, ids)
}

// PropertyOfEach is Property for many entities.
func (tx *Reader) PropertyOfEach(e graph.Entity, ids []graph.ID, key graph.Token, values []value.Value) error {
	for i, id := range ids {
		v, err := tx.Property(e, id, key)
		if err != nil {
			return err
		}
		values[i] = v
	}
	return nil
}

// LabelsOfEach is Labels for many nodes.
func (tx *Reader) LabelsOfEach(nodes []graph.ID, labels [][]graph.Token) error {
	for i, node := range nodes {
		found, err := tx.Labels(node)
		if err != nil {
			return err
		}
		labels[i] = found
	}
	return nil
}

// TypeOfEach is Rel for many relationships, cut down to their types.
func (tx *Reader) TypeOfEach(rels []graph.ID, types []graph.Token) error {
	for i, id := range rels {
		rel, err := tx.Rel(id)
		if err != nil {
			return err
		}
		types[i] = rel.Type
	}
	return nil
}

// RelOfEach is Rel for many relationships.
func (tx *Reader) RelOfEach(ids []graph.ID, rels []graph.Rel) error {
	for i, id := range ids {
		rel, err := tx.Rel(id)
		if err != nil {
			return err
		}
		rels[i] = rel
	}
	return nil
}
