package derived

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
)

// Tx is the derived indexes as one transaction sees them. One goroutine uses it at a time.
type Tx struct {
	tx  *storage.Tx
	set *Set

	// tentative holds the dimensions that Validate has seen first in this statement, for indexes that have none yet.
	tentative map[uint64]int
	// views holds the view of each index that has been searched, by its id.
	views map[uint64]*view
}

// Begin returns the derived indexes of a transaction.
func (s *Set) Begin(tx *storage.Tx) Tx { return Tx{tx: tx, set: s} }

// EndStatement follows the calls of [Tx.CheckWrites] that end a statement.
func (t *Tx) EndStatement() { t.tentative = nil }

// Rewind follows the storage transaction back to a savepoint between two statements.
func (t *Tx) Rewind() { t.tentative, t.views = nil, nil }

// CheckWrites checks the vectors written since a mark, and notes that the index's content changed.
func (t *Tx) CheckWrites(b *Index, since storage.Mark) (err error) {
	written := false
	known := 0
	dimensions := 0
	for c := range t.tx.ChangesSince(since) {
		if !b.AffectedBy(t.tx, c) {
			continue
		}
		if !written {
			if known, err = b.dimensions(t.tx); err != nil {
				return err
			}
			written, dimensions = true, known
		}
		if b.Kind != schema.Vector {
			break
		}
		if err := b.refuseUnfit(t.tx, c.ID, c.After, &dimensions); err != nil {
			return err
		}
	}
	if dimensions != known {
		err = b.setDimensions(t.tx, dimensions)
	}
	if !written || err != nil {
		return err
	}
	return b.Space(t.tx).Put(writtenKey, nil)
}

// Validate checks that an index can hold an entity. A text index can hold any.
func (t *Tx) Validate(b *Index, id graph.ID, s storage.State) error {
	if b.Kind != schema.Vector {
		return nil
	}
	dimensions, err := b.dimensions(t.tx)
	if err != nil {
		return err
	}
	if dimensions != 0 {
		return b.refuseUnfit(t.tx, id, s, &dimensions)
	}
	if t.tentative == nil {
		t.tentative = map[uint64]int{}
	}
	dimensions = t.tentative[b.ID]
	err = b.refuseUnfit(t.tx, id, s, &dimensions)
	t.tentative[b.ID] = dimensions
	return err
}

func (b *Index) refuseUnfit(names graph.Names, id graph.ID, s storage.State, dimensions *int) error {
	flaw, err := b.checkVector(names, id, s, dimensions)
	if flaw == "" {
		return err
	}
	return status.Errorf(status.ConstraintValidationFailed,
		"%s, so the vector index `%s` on :%s cannot hold it. Write a vector that fits, or null", flaw, b.Name, b.Target.Name)
}
