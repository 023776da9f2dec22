package ddl

import (
	"time"

	"github.com/settdb/sett/cypher/graph"
)

// ValidAt returns the graph as it is valid at t, for a statement that only reads. A temporal node is
// there once, under its own id, with the content of its version of that time. One without such a
// version is absent, and so are its relationships.
func (tx *Tx) ValidAt(t time.Time) graph.Graph {
	if tx.version.time == nil {
		return tx
	}
	return tx.time.ValidAt(t, tx)
}

// Standing implements [graph.Versions].
func (tx *Tx) Standing(e graph.Entity, id graph.ID) (graph.Standing, error) {
	return tx.time.Standing(e, id)
}

// NodeOf implements [graph.Versions].
func (tx *Tx) NodeOf(version graph.ID) (graph.ID, error) { return tx.time.NodeOf(version) }

// PastVersions implements [graph.Versions].
func (tx *Tx) PastVersions(buf []graph.ID, node graph.ID) ([]graph.ID, error) {
	return tx.time.PastVersions(buf, node)
}

// IsPastVersion reports whether a node is a version that another has followed.
func (tx *Tx) IsPastVersion(id graph.ID) (bool, error) { return tx.time.IsPastVersion(id) }

// IsRestored reports whether an entity to be created is a version that has its time of ingestion already, as in an export.
func (tx *Tx) IsRestored(e graph.Entity, labelsOrType []graph.Token, properties []graph.Property) bool {
	return tx.time.IsRestored(e, labelsOrType, properties)
}
