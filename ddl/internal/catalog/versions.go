package catalog

import (
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/storage"
)

// Versions gives each transaction the schema of its snapshot, compiled into a V. It is safe for concurrent use.
type Versions[V any] struct {
	compile func(graph.Names, *schema.Schema) *V

	// newest spares most transactions the read of the revision. It may be out of date, which its timestamp shows.
	newest atomic.Pointer[stamped[V]]
	// committed holds the schemas that were used last, by revision. A revision's schema never changes.
	committed *lru.Cache[uint64, *V]
	// uncommitted counts the numbers that Uncommitted has handed out.
	uncommitted atomic.Uint64
}

// stamped is the version that the catalog's space holds for as long as it has this storage version.
type stamped[V any] struct {
	version *V
	at      storage.Timestamp
}

// NewVersions returns the versions of one store's schema. compile is called for a schema that is not in memory. What it
// returns is shared between transactions, and must not change.
func NewVersions[V any](compile func(graph.Names, *schema.Schema) *V) (*Versions[V], error) {
	committed, err := lru.New[uint64, *V](invariants.Size("catalog.keptRevisions", 1, 16))
	if err != nil {
		return nil, err
	}
	return &Versions[V]{compile: compile, committed: committed}, nil
}

// At returns the schema in the snapshot of a transaction that has not changed it, and makes a writer depend on all of
// it. It reads no disk unless the schema has changed.
func (c *Versions[V]) At(tx *storage.Tx) (*V, error) {
	space := tx.Space(storage.CatalogSpace)
	space.Depend()
	at, isNewest := space.Version()
	if known := c.newest.Load(); isNewest && known != nil && known.at == at {
		return known.version, nil
	}
	revision, err := readRevision(space)
	if err != nil {
		return nil, err
	}
	v, ok := c.committed.Get(revision)
	if !ok {
		s, err := readSchema(space)
		if err != nil {
			return nil, err
		}
		s.Version = revision
		v = c.compile(tx, s)
		c.committed.Add(revision, v)
	}
	if isNewest {
		c.newest.Store(&stamped[V]{v, at})
	}
	return v, nil
}

// Uncommitted returns a schema.Version for a schema that only one transaction has. No other schema has the same, so
// no plan that was made for another is used with it. A committed schema's Version is its revision.
func (c *Versions[V]) Uncommitted() uint64 {
	const uncommittedBit = 1 << 63
	return uncommittedBit | c.uncommitted.Add(1)
}
