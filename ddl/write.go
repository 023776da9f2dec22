package ddl

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// These are all the ways to write through a Tx, apart from Execute. Those that change the graph go through the enforcer.

// CreateNode implements [graph.Writer].
func (tx *Tx) CreateNode(labels []graph.Token, properties []graph.Property) (graph.ID, error) {
	return tx.enforcer.CreateNode(labels, properties)
}

// CreateRel implements [graph.Writer].
func (tx *Tx) CreateRel(rel graph.Rel, properties []graph.Property) (graph.ID, error) {
	return tx.enforcer.CreateRel(rel, properties)
}

// SetProperty implements [graph.Writer].
func (tx *Tx) SetProperty(e graph.Entity, id graph.ID, key graph.Token, v value.Value) (existed bool, err error) {
	return tx.enforcer.SetProperty(e, id, key, v)
}

// SetLabel implements [graph.Writer].
func (tx *Tx) SetLabel(node graph.ID, label graph.Token, present bool) (changed bool, err error) {
	return tx.enforcer.SetLabel(node, label, present)
}

// Delete implements [graph.Writer]. A temporal node gets a tombstone, and keeps its relationships.
func (tx *Tx) Delete(e graph.Entity, id graph.ID) (deleted bool, err error) {
	return tx.enforcer.Delete(e, id)
}

// RestoreNode creates the latest version of a node, for which [Tx.IsRestored] holds.
func (tx *Tx) RestoreNode(labels []graph.Token, properties []graph.Property) (graph.ID, error) {
	return tx.enforcer.RestoreNode(labels, properties)
}

// RestoreRel is CreateRel for a relationship that may have its time of ingestion, and may end at a tombstone.
func (tx *Tx) RestoreRel(rel graph.Rel, properties []graph.Property) (graph.ID, error) {
	return tx.enforcer.RestoreRel(rel, properties)
}

// RestorePast creates a past version of a node. It writes nothing unless the version fits among the others.
func (tx *Tx) RestorePast(node graph.ID, labels []graph.Token, properties []graph.Property) (graph.ID, error) {
	return tx.enforcer.RestorePast(node, labels, properties)
}

// Intern implements [graph.Writer]. The schema has no rule about names.
func (tx *Tx) Intern(ns graph.Namespace, name string) (graph.Token, error) {
	return tx.stored.Intern(ns, name)
}

// Space returns a storage space of the caller's own, such as that of the users, whose writes commit with the graph's.
// Nothing checks them. It must not be a space that the schema keeps: the catalog, the versions, the blobs or an index.
func (tx *Tx) Space(id storage.SpaceID) storage.Space {
	if invariants.Enabled && tx.keepsSpace(id) {
		invariants.Violated("the space %d is the schema's, and was asked for from outside", id)
	}
	return tx.stored.Space(id)
}

func (tx *Tx) keepsSpace(id storage.SpaceID) bool {
	isIndex := func(ix *schema.Index) bool { return ix.ID == uint64(id) }
	hasIndex := func(t *schema.Type) bool { return slices.ContainsFunc(t.Indexes, isIndex) }
	return id == storage.CatalogSpace || id == storage.VersionSpace || id == storage.BlobSpace ||
		slices.ContainsFunc(tx.Schema().Indexes, isIndex) || slices.ContainsFunc(tx.Schema().Types, hasIndex)
}
