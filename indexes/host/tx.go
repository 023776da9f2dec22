package host

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/indexes/host/internal/derived"
	"github.com/settdb/sett/indexes/host/internal/tree"
	"github.com/settdb/sett/storage"
)

// Tx is the indexes as one transaction sees them. One goroutine uses it at a time.
type Tx struct {
	host    *Host
	tx      *storage.Tx
	indexes []index // shared: replaced, never changed in place

	trees   tree.Tx // maintains exactly the B-trees among indexes
	derived derived.Tx

	finished storage.Mark // the changes before it have passed Finish
	built    []*Build     // created by this transaction, until End
	dropped  []uint64     // the ids of those that it has dropped, until End
}

var _ graph.Indexes = (*Tx)(nil)

// Begin returns the indexes of s for a transaction that has not written yet. It is cheap while s is
// the same pointer as in the last call.
func (h *Host) Begin(tx *storage.Tx, s *schema.Schema) *Tx {
	bound := h.bind(s)
	return &Tx{host: h, tx: tx, indexes: bound.indexes, trees: tree.Begin(tx, h.seeks, bound.trees), derived: h.derived.Begin(tx)}
}

// Finish ends a statement: it brings the B-trees up to date, and refuses duplicates in a unique
// index and vectors that do not fit theirs. After an error the transaction must be rolled back.
func (t *Tx) Finish() error {
	now := t.tx.Mark()
	if now == t.finished {
		return nil
	}
	if err := t.trees.Maintain(); err != nil {
		return err
	}
	if err := t.trees.CheckUnique(); err != nil {
		return err
	}
	for _, b := range t.indexes {
		var err error
		if b.tree != nil {
			err = t.trees.CheckGuard(b.tree, t.finished)
		} else {
			err = t.derived.CheckWrites(b.derived, t.finished)
		}
		if err != nil {
			return err
		}
	}
	t.derived.EndStatement()
	t.finished = now
	return nil
}

// Rewind follows the storage transaction back to a savepoint, which was taken at m just after a [Tx.Finish].
func (t *Tx) Rewind(m storage.Mark) {
	t.finished = min(t.finished, m)
	t.trees.Rewind(m)
	t.derived.Rewind()
}

// Validate checks one entity, as it is now, against the unique and vector indexes. It is for
// ON VIOLATION SKIP: if the caller undoes the write, the transaction can go on.
func (t *Tx) Validate(e graph.Entity, id graph.ID) error {
	s, err := t.tx.State(e, id)
	if err != nil {
		return err
	}
	if err := t.trees.Maintain(); err != nil {
		return err
	}
	for _, b := range t.indexes {
		switch {
		case b.Entity != e:
		case b.tree != nil:
			err = t.trees.Validate(b.tree, id, s)
		default:
			err = t.derived.Validate(b.derived, id, s)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// End follows the commit or rollback of the storage transaction. It starts the indexes that were
// created and removes those that were dropped, or undoes the builds. It may be called again, to no effect.
func (t *Tx) End(committed bool) {
	for _, b := range t.built {
		b.end(committed)
	}
	for _, id := range t.dropped {
		if !committed {
			break
		}
		t.host.seeks.Clear()
		t.host.derived.Drop(id)
	}
	t.built, t.dropped = nil, nil
}

// Drop removes an index when the transaction commits. Older snapshots can still use it.
func (t *Tx) Drop(ix *schema.Index) error {
	if err := t.tx.Space(storage.SpaceID(ix.ID)).Drop(); err != nil {
		return err
	}
	t.indexes = slices.DeleteFunc(slices.Clone(t.indexes), func(b index) bool { return b.ID == ix.ID })
	t.dropped = append(t.dropped, ix.ID)
	t.trees.Remove(ix.ID)
	return nil
}
