package tree

import (
	"bytes"
	"context"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/indexes/host/internal/binding"
	"github.com/settdb/sett/storage"
)

// Verify compares a B-tree with the graph at the newest commit, and notes the differences in a.
func Verify(ctx context.Context, store *storage.Store, b *Index, a *binding.Audit) error {
	tx, err := binding.Snapshot(store)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	var e entry
	matched := 0
	err = b.Scan(ctx, tx, func(id graph.ID, s storage.State) error {
		if err := e.read(b, tx, s); err != nil || !e.present {
			return err
		}
		key, want := e.stored(id)
		got, found, err := b.Space(tx).Get(key)
		if found && bytes.Equal(got, want) {
			matched++
		} else if err == nil {
			a.Note("%s %d with %s is missing from it", b.Entity, id, b.describe(e.values))
		}
		return err
	})
	if err != nil {
		return err
	}
	held, err := countEntries(b.Space(tx))
	if err == nil {
		a.CompareCounts(held, matched)
	}
	return err
}
