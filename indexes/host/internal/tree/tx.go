package tree

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
)

// Tx is the B-trees as one transaction sees them. One goroutine uses it at a time.
type Tx struct {
	tx      *storage.Tx
	cache   *Cache
	indexes []*Index // shared: replaced, never changed in place

	applied storage.Mark // the B-trees hold the changes before it
	// before, after and key are buffers, which hold nothing from one call to the next.
	before, after entry
	key           []byte
	// vacant is the key that the last seek of the unique index vacantIn did not find, until that index
	// gains an entry. It spares MERGE from reading the key again when it creates what it missed.
	vacant   []byte
	vacantIn *Index
	// duplicates holds the entities that share a unique key with the one that holds it. No set in it is empty.
	duplicates map[claim]map[graph.ID]struct{}
}

// Begin returns the B-trees of a transaction that has not written yet. It keeps the slice, and does not change it.
func Begin(tx *storage.Tx, cache *Cache, all []*Index) Tx {
	return Tx{tx: tx, cache: cache, indexes: all}
}

// Add maintains another B-tree from here on. It must hold all the changes that the others hold.
func (t *Tx) Add(b *Index) { t.indexes = append(slices.Clip(t.indexes), b) }

// Remove stops maintaining the B-tree with an id, if there is one.
func (t *Tx) Remove(id uint64) {
	t.indexes = slices.DeleteFunc(slices.Clone(t.indexes), func(b *Index) bool { return b.ID == id })
	for c := range t.duplicates {
		if c.index == id {
			delete(t.duplicates, c)
		}
	}
}

// Rewind follows the storage transaction back to a savepoint, which was taken at m between two statements.
func (t *Tx) Rewind(m storage.Mark) {
	t.applied = min(t.applied, m)
	t.duplicates, t.vacantIn = nil, nil
}

// Validate checks one entity against a B-tree's uniqueness and its provider's guard. Call [Tx.Maintain] first.
func (t *Tx) Validate(b *Index, id graph.ID, s storage.State) error {
	if b.RefusesDuplicates() {
		if err := t.validateUnique(b, id, s); err != nil {
			return err
		}
	}
	return b.refusal(t.tx, id, s, status.ConstraintValidationFailed)
}
