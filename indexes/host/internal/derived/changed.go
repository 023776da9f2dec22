package derived

import (
	"context"
	"errors"
	"slices"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/indexes/host/internal/binding"
	"github.com/settdb/sett/storage"
)

// Sets of entities are bitmaps here, since one commit can bring millions. Those of a bulk load take a bit each.

// addChanged adds to ids the entities of the index's target that commits in (after, until] wrote. After an error it may
// have added some.
func (b *Index) addChanged(ids *roaring64.Bitmap, store *storage.Store, names graph.Names, after, until storage.Timestamp) error {
	if after >= until {
		return nil
	}
	namespace := graph.Labels
	if b.Target.Edge {
		namespace = graph.RelTypes
	}
	target := names.Token(namespace, b.Target.Name)
	if target == graph.NoToken {
		return nil
	}
	for entry, err := range store.Log(after, until) {
		if errors.Is(err, storage.ErrLogTrimmed) {
			return b.addChangedVersions(ids, store, target, after, until)
		}
		if err != nil {
			return err
		}
		if entry.Entity == b.Entity && (slices.Contains(entry.Before, target) || slices.Contains(entry.After, target)) {
			ids.Add(uint64(entry.ID))
		}
	}
	return nil
}

// addChangedVersions is addChanged for commits that the change log no longer has.
func (b *Index) addChangedVersions(ids *roaring64.Bitmap, store *storage.Store, target graph.Token, after, until storage.Timestamp) error {
	listed, err := store.Changed(b.Entity, target, after, until)
	for _, id := range listed {
		ids.Add(uint64(id))
	}
	return err
}

// visitAll is Visit for a set, in ascending order.
func (b *Index) visitAll(ctx context.Context, tx *storage.Tx, ids *roaring64.Bitmap, visit binding.Visitor) error {
	if ids.IsEmpty() {
		return nil
	}
	batch := make([]graph.ID, 0, invariants.Size("derived.visitBatch", 1, 256))
	for rest := ids.Iterator(); rest.HasNext(); {
		batch = batch[:0]
		for len(batch) < cap(batch) && rest.HasNext() {
			batch = append(batch, graph.ID(rest.Next()))
		}
		if err := b.Visit(ctx, tx, batch, visit); err != nil {
			return err
		}
	}
	return nil
}

func listOf(ids *roaring64.Bitmap) []graph.ID {
	list := make([]graph.ID, 0, ids.GetCardinality())
	for rest := ids.Iterator(); rest.HasNext(); {
		list = append(list, graph.ID(rest.Next()))
	}
	return list
}
