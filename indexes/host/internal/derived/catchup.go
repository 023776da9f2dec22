package derived

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/host/internal/binding"
	"github.com/settdb/sett/storage"
)

// errInterrupted marks a failure inside Apply, after which the index is in no known state.
var errInterrupted = errors.New("a change was left half applied")

func (f *follower) advanceLocked(ctx context.Context) error {
	// Files that have failed twice running are not worth a third try.
	if f.open == nil && (f.failures == 1 || errors.Is(f.damage, errTooLarge)) {
		f.reopen()
	}
	if errors.Is(f.damage, errTooLarge) {
		return f.damage
	}
	if f.open == nil {
		f.set.logger.Info("rebuilding an index", "index", f.Name)
		if err := f.rebuild(ctx, 0, func(int) {}); err != nil {
			return err
		}
	}
	if f.open.reachedAt() == f.set.store.Newest() {
		return nil
	}
	tx, err := binding.Snapshot(f.set.store)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	return f.catchUp(ctx, f.open, tx)
}

// catchUp applies what changed up to tx's snapshot. However often an entity changed, it is read once.
func (f *follower) catchUp(ctx context.Context, in *instance, tx *storage.Tx) error {
	ids := roaring64.New()
	if err := f.addChanged(ids, f.set.store, tx, in.reachedAt(), tx.Snapshot()); err != nil {
		return err
	}
	if !ids.IsEmpty() {
		dimensions, err := f.dimensions(tx)
		if err != nil {
			return err
		}
		in.dirty = true
		in.reaching.Store(uint64(tx.Snapshot()))
		// Apply is not given ctx: one caller's impatience must not leave the index half changed for all.
		b := batcher{ctx: f.stopping, index: f, to: in, tx: tx, dimensions: dimensions, removals: true, applied: func(int) {}}
		if err := f.visitAll(ctx, tx, ids, b.add); err != nil {
			return err
		}
		if err := b.flush(); err != nil {
			return err
		}
	}
	in.reached.Store(uint64(tx.Snapshot()))
	return nil
}

// create builds a new index. Dimensions are those found in the data, which no commit has stored yet.
func (f *follower) create(ctx context.Context, dimensions int, applied func(int)) error {
	if err := f.work.Acquire(ctx, 1); err != nil {
		return status.Of(err)
	}
	defer f.work.Release(1)
	if f.stopping.Err() != nil {
		return f.errClosed()
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(f.stopping, cancel)()
	return guarded(func() error { return f.rebuild(ctx, dimensions, applied) })
}

// rebuild discards the files and fills the index from the newest snapshot.
func (f *follower) rebuild(ctx context.Context, dimensions int, applied func(int)) (err error) {
	tx, err := binding.Snapshot(f.set.store)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	if dimensions == 0 {
		if dimensions, err = f.dimensions(tx); err != nil {
			return err
		}
	}
	if err := os.RemoveAll(f.dir); err != nil {
		return err
	}
	index, err := f.openIn(f.dataDir())
	if err != nil {
		return err
	}
	in := f.set.newInstance(index, tx.Snapshot(), tx.Snapshot())
	defer func() {
		if f.open == nil {
			err = errors.Join(err, in.close())
		}
	}()
	b := batcher{ctx: ctx, index: f, to: in, tx: tx, dimensions: dimensions, applied: applied}
	if err := f.Scan(ctx, tx, b.add); err != nil {
		return err
	}
	if err := b.flush(); err != nil {
		return err
	}
	if err := f.save(in); err != nil {
		return err
	}
	f.replace(in, nil)
	return nil
}

// A batch is applied once it has so many documents, or so many bytes.
func batchDocuments() int { return invariants.Size("derived.batchDocuments", 1, 2048) }
func batchBytes() int     { return invariants.Size("derived.batchBytes", 256, 4<<20) }

// batcher feeds an index in batches of bounded size.
type batcher struct {
	ctx        context.Context
	index      *follower
	to         *instance
	tx         *storage.Tx
	dimensions int
	removals   bool
	applied    func(entities int)

	docs    []indexes.Document
	visited int
	bytes   int64
}

func (b *batcher) add(id graph.ID, s storage.State) error {
	doc, err := b.index.document(b.tx, id, s, b.dimensions)
	if err != nil {
		return err
	}
	if b.index.Kind == schema.Vector {
		facts, err := b.index.factsOf(b.tx, s, doc)
		if err != nil {
			return err
		}
		b.to.exceptions.note(id, facts)
	}
	b.visited++
	if b.removals || !doc.Removed() {
		b.docs = append(b.docs, doc)
		b.bytes += 4*int64(len(doc.Vector)) + limit.SizeOf(value.List(doc.Values...))
	}
	if len(b.docs) < batchDocuments() && b.bytes < int64(batchBytes()) {
		return nil
	}
	return b.flush()
}

func (b *batcher) flush() error {
	if len(b.docs) > 0 {
		if err := b.to.index.Apply(b.ctx, b.docs); err != nil {
			return fmt.Errorf("%w: %w", errInterrupted, err)
		}
		if err := b.index.weigh(b.to); err != nil {
			return err
		}
	}
	b.applied(b.visited)
	b.docs = nil
	b.visited = 0
	b.bytes = 0
	return nil
}
