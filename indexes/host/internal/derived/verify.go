package derived

import (
	"context"
	"errors"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/host/internal/binding"
	"github.com/settdb/sett/storage"
)

// Verify brings an index up to date, compares it with the graph, and notes the differences in a. Files that were found
// damaged it notes too, once.
func (s *Set) Verify(ctx context.Context, b *Index, a *binding.Audit) error {
	f := s.follower(b.ID)
	if f == nil {
		a.Note("it is not running")
		return nil
	}
	return f.exclusively(ctx, func() error { return f.verify(ctx, a) })
}

func (f *follower) verify(ctx context.Context, a *binding.Audit) error {
	if f.damage != nil && !errors.Is(f.damage, errTooLarge) {
		a.Note("its files could not be used, and it is built again from the graph: %v", f.damage)
		f.damage = nil
	}
	if err := f.advanceLocked(ctx); err != nil {
		return err
	}
	index, ok := f.open.index.(indexes.Auditable)
	if !ok {
		return nil
	}
	tx, err := binding.Snapshot(f.set.store)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	if err := f.catchUp(ctx, f.open, tx); err != nil {
		return err
	}
	dimensions, err := f.dimensions(tx)
	if err != nil {
		return err
	}
	matched := 0
	err = f.Scan(ctx, tx, func(id graph.ID, s storage.State) error {
		doc, err := f.document(tx, id, s, dimensions)
		if err != nil || doc.Removed() {
			return err
		}
		held, err := index.Holds(doc)
		if held {
			matched++
		} else if err == nil {
			a.Note("%s %d is missing from it, or out of date", f.Entity, id)
		}
		return err
	})
	if err != nil {
		return err
	}
	held, err := index.Len()
	if err == nil {
		a.CompareCounts(held, matched)
	}
	return err
}
