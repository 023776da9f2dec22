package binding

import (
	"context"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
)

// Visitor is given an entity as some transaction sees it.
type Visitor func(graph.ID, storage.State) error

// Scan visits every entity with the index's label or type.
func (b *Index) Scan(ctx context.Context, tx *storage.Tx, visit Visitor) error {
	target := b.target.token(tx)
	if target == graph.NoToken {
		return nil
	}
	cursor := tx.Scan(b.Entity, target)
	defer cursor.Close()
	ids := make([]graph.ID, invariants.Size("binding.scanBatch", 1, 256))
	for {
		n, err := cursor.Next(ids)
		if n == 0 || err != nil {
			return err
		}
		if err := b.Visit(ctx, tx, ids[:n], visit); err != nil {
			return err
		}
	}
}

// Visit visits the entities with these ids, whether or not they exist or have the label or type.
func (b *Index) Visit(ctx context.Context, tx *storage.Tx, ids []graph.ID, visit Visitor) error {
	for i, id := range ids {
		if i%256 == 0 && ctx.Err() != nil {
			return status.Of(ctx.Err())
		}
		s, err := tx.State(b.Entity, id)
		if err != nil {
			return err
		}
		if err := visit(id, s); err != nil {
			return err
		}
	}
	return nil
}

// Changed returns the entities of the index's target that commits in (after, until] wrote.
func (b *Index) Changed(store *storage.Store, names graph.Names, after, until storage.Timestamp) ([]graph.ID, error) {
	target := b.target.token(names)
	if after >= until || target == graph.NoToken {
		return nil, nil
	}
	return store.Changed(b.Entity, target, after, until)
}

// Snapshot begins a read-only transaction at the newest commit.
func Snapshot(store *storage.Store) (*storage.Tx, error) {
	return store.Begin(storage.TxOptions{ReadOnly: true})
}
