package host

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
)

// Tx is the indexes as one transaction sees them. One goroutine uses it at a time.
type Tx struct {
	host    *Host
	tx      *storage.Tx
	indexes []*bound // shared: replaced, never changed in place

	kept     storage.Mark // the B-trees hold the changes before it
	finished storage.Mark // the changes before it have passed Finish
	before   entry
	after    entry
	key      []byte
	// vacant is the key that the last seek of the unique index vacantIn did not find, until that index
	// gains an entry. It spares MERGE from reading the key again when it creates what it missed.
	vacant   []byte
	vacantIn *bound

	// rivals holds the entities that, for the moment, share a unique key with the one that holds it.
	rivals map[claim]map[graph.ID]struct{}
	// tentative holds the dimensions that Validate has seen first, for indexes that have none yet.
	tentative map[uint64]int
	views     map[uint64]*view

	built   []*Build
	dropped []uint64
}

var _ graph.Indexes = (*Tx)(nil)

// Begin returns the indexes of s for a transaction that has not written yet. It is cheap while s is
// the same pointer as in the last call.
func (h *Host) Begin(tx *storage.Tx, s *schema.Schema) *Tx {
	return &Tx{host: h, tx: tx, indexes: h.bind(s).indexes}
}

// Finish ends a statement: it brings the B-trees up to date, and refuses duplicates in a unique
// index and vectors that do not fit theirs. After an error the transaction must be rolled back.
func (t *Tx) Finish() error {
	now := t.tx.Mark()
	if now == t.finished {
		return nil
	}
	if err := t.keepUp(); err != nil {
		return err
	}
	if err := t.checkUnique(); err != nil {
		return err
	}
	for _, b := range t.indexes {
		err := t.finishGuarded(b)
		if b.Kind != schema.BTree {
			err = t.finishDerived(b, t.finished)
		}
		if err != nil {
			return err
		}
	}
	t.finished, t.tentative = now, nil
	return nil
}

// Validate checks one entity, as it is now, against the unique and vector indexes. It is for
// ON VIOLATION SKIP: if the caller undoes the write, the transaction can go on.
func (t *Tx) Validate(e graph.Entity, id graph.ID) error {
	s, err := t.tx.State(e, id)
	if err != nil {
		return err
	}
	if err := t.keepUp(); err != nil {
		return err
	}
	for _, b := range t.indexes {
		switch {
		case b.entity != e:
		case b.RefusesDuplicates():
			err = t.validateUnique(b, id, s)
		case b.Kind == schema.Vector:
			err = t.validateVector(b, id, s)
		}
		if err == nil && b.entity == e {
			err = b.refusal(t.tx, id, s, status.ConstraintValidationFailed)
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
		t.host.seeks.clear()
		if f := t.host.follower(id); f != nil {
			f.retire()
		}
	}
	t.built, t.dropped = nil, nil
}

// Drop removes an index when the transaction commits. Older snapshots can still use it.
func (t *Tx) Drop(ix *schema.Index) error {
	if err := t.tx.Space(storage.SpaceID(ix.ID)).Drop(); err != nil {
		return err
	}
	t.indexes = slices.DeleteFunc(slices.Clone(t.indexes), func(b *bound) bool { return b.ID == ix.ID })
	t.dropped = append(t.dropped, ix.ID)
	for c := range t.rivals {
		if c.index == ix.ID {
			delete(t.rivals, c)
		}
	}
	return nil
}

func (t *Tx) find(ix *schema.Index, kind schema.IndexKind) (*bound, error) {
	for _, b := range t.indexes {
		if b.ID == ix.ID && b.Kind == kind {
			return b, b.missing
		}
	}
	return nil, status.Errorf(status.IndexNotFound, "this transaction has no %s index `%s`", kind, ix.Name)
}
