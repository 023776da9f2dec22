package validtime

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// An import brings versions back as an export found them, with the properties that only the database writes.

// IsRestored reports whether an entity to be created is a version that has its time of ingestion already.
func (tx *Tx) IsRestored(e graph.Entity, labelsOrType []graph.Token, properties []graph.Property) bool {
	r := tx.rules
	return r.covers(e, labelsOrType...) && !propertyOf(properties, r.ingested).IsNull()
}

func propertyOf(properties []graph.Property, key graph.Token) value.Value {
	if i := slices.IndexFunc(properties, func(p graph.Property) bool { return p.Key == key }); i >= 0 {
		return properties[i].Value
	}
	return value.Null()
}

// checkRestored checks those properties of a version that no type declares.
func (tx *Tx) checkRestored(e graph.Entity, properties []graph.Property) error {
	r := tx.rules
	deleted := propertyOf(properties, r.deleted)
	if propertyOf(properties, r.ingested).Kind() != value.KindDateTime || !deleted.IsNull() && (!deleted.Bool() || e != graph.Node) {
		return refuseWrite("`%s` must be a datetime, and `%s` absent or true of a node, as an export has them", schema.IngestionTime, schema.Deleted)
	}
	return nil
}

// RestoreNode creates the latest version of a node, for which [Tx.IsRestored] holds.
func (tx *Tx) RestoreNode(labels []graph.Token, properties []graph.Property) (graph.ID, error) {
	if err := tx.checkRestored(graph.Node, properties); err != nil {
		return 0, err
	}
	return tx.stored.CreateNode(labels, properties)
}

// RestoreRel is CreateRel for a relationship that may have its time of ingestion, and may end at a tombstone.
func (tx *Tx) RestoreRel(rel graph.Rel, properties []graph.Property) (_ graph.ID, err error) {
	r, relType := tx.rules, []graph.Token{rel.Type}
	switch {
	case r == nil:
		return tx.CreateRel(rel, properties)
	case tx.IsRestored(graph.Relationship, relType, properties):
		err = tx.checkRestored(graph.Relationship, properties)
	case r.covers(graph.Relationship, rel.Type):
		properties, err = tx.ingested(properties)
	}
	for _, end := range []*graph.ID{&rel.Start, &rel.End} {
		if err == nil {
			*end, err = tx.NodeOf(*end)
		}
	}
	if err != nil {
		return 0, err
	}
	return tx.stored.CreateRel(rel, properties)
}

// RestorePast creates a past version of a node. It writes nothing unless the version fits among the others.
func (tx *Tx) RestorePast(node graph.ID, labels []graph.Token, properties []graph.Property) (graph.ID, error) {
	r := tx.rules
	if !r.any(graph.Node) {
		return 0, refuseWrite("it is a past version of a node, but no label is temporal. Declare the types first, as the schema.cypher of an export does")
	}
	if err := tx.checkRestored(graph.Node, properties); err != nil {
		return 0, err
	}
	from, to := inUTC(propertyOf(properties, r.from)), inUTC(propertyOf(properties, r.to))
	if from.Kind() != value.KindDateTime || to.Kind() != value.KindDateTime || !to.Time().After(from.Time()) {
		return 0, refuseWrite("a past version needs a `%s`, and a later `%s`", schema.ValidFrom, schema.ValidTo)
	}
	switch fits, err := tx.hasRoom(node, from, to); {
	case err != nil:
		return 0, err
	case !fits:
		return 0, refuseWrite("from its `%s` to its `%s`, it does not fit before the latest version of node %d and between the others", schema.ValidFrom, schema.ValidTo, node)
	}
	past, err := tx.stored.CreateNode(labels, properties)
	if err != nil {
		return 0, err
	}
	return past, tx.addLink(node, past, from.Time())
}

// hasRoom reports whether node is a latest version, and neither it nor an earlier one begins before to and ends after from.
func (tx *Tx) hasRoom(node graph.ID, from, to value.Value) (bool, error) {
	r := tx.rules
	intervalOf := func(id graph.ID) (interval, storage.State, error) {
		s, err := tx.stored.State(graph.Node, id)
		if err != nil {
			return interval{}, s, err
		}
		i, err := r.intervalOf(s)
		return i, s, err
	}
	latest, s, err := intervalOf(node)
	if err != nil || latest.from.Kind() != value.KindDateTime || latest.from.Time().Before(to.Time()) {
		return false, err
	}
	if stamp, err := s.Property(r.ingested); err != nil || stamp.IsNull() {
		return false, err
	}
	if isPast, err := tx.IsPastVersion(node); err != nil || isPast {
		return false, err
	}
	before, found, err := tx.pastVersionAt(node, to.Time().Add(-1))
	if !found {
		return true, err
	}
	earlier, _, err := intervalOf(before)
	return earlier.endedBy(from.Time()), err
}
