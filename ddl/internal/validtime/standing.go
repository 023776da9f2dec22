package validtime

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage"
)

// IsTemporal reports whether an entity is a version. A node that has past versions stays temporal
// without its label.
func (tx *Tx) IsTemporal(e graph.Entity, id graph.ID, s storage.State) (bool, error) {
	r := tx.rules
	if r.covers(e, s.Labels()...) {
		return true, nil
	}
	if e != graph.Node || !r.any(e) {
		return false, nil
	}
	if n := tx.pending[id]; n != nil && n.was.Exists() {
		return true, nil
	}
	if stamp, err := s.Property(r.ingested); err != nil || stamp.IsNull() {
		return false, err
	}
	_, linked, err := tx.link(id)
	return linked, err
}

// Standing is that of [graph.Versions].
func (tx *Tx) Standing(e graph.Entity, id graph.ID) (graph.Standing, error) {
	if !tx.rules.any(e) {
		return graph.Timeless, nil
	}
	s, err := tx.stored.State(e, id)
	if err != nil {
		return graph.Timeless, err
	}
	return tx.standing(e, id, s)
}

func (tx *Tx) standing(e graph.Entity, id graph.ID, s storage.State) (graph.Standing, error) {
	if temporal, err := tx.IsTemporal(e, id, s); !temporal {
		return graph.Timeless, err
	}
	i, err := tx.rules.intervalOf(s)
	switch {
	case err != nil || e == graph.Relationship:
		return graph.Current, err
	case i.deleted:
		return graph.Tombstone, nil
	case i.to.IsNull() || tx.pending[id] != nil:
		return graph.Current, nil
	}
	switch node, linked, err := tx.link(id); {
	case linked && node != id:
		return graph.Past, nil
	case err == nil && i.endedBy(tx.stored.Store().Now().Time()):
		return graph.Ended, nil
	default:
		return graph.Current, err
	}
}
