package host

import (
	"context"
	"errors"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/indexes/host/internal/binding"
	"github.com/settdb/sett/indexes/host/internal/tree"
	"github.com/settdb/sett/storage"
)

// builder is the part of a build that depends on the kind of the index.
type builder interface {
	// Fill takes in every entity that tx sees, and fails if one breaks the rules of the index.
	Fill(ctx context.Context, tx *storage.Tx) error
	// Update does the same for the entities that differ between two snapshots.
	Update(ctx context.Context, then, now *storage.Tx, ids []graph.ID) error
	// HandOver makes the index part of what tx commits.
	HandOver(tx *storage.Tx) error
	// End follows the end of that transaction, or of a build that none took over.
	End(committed bool)
}

// Build is an index that has been filled but is in no schema yet. A crash leaves nothing of it.
type Build struct {
	host     *Host
	index    index
	builder  builder
	progress func(done int64)
	done     int64

	// An online build holds what snapshot sees. For a B-tree, log keeps the changes after that; a derived index has
	// a consumer of its own.
	snapshot *storage.Tx
	log      *storage.Consumer
	adopted  bool
}

// Create builds an index from the graph as this transaction sees it, its own writes included. It
// returns the configured description with its ID. The transaction can use the index at once. If data
// breaks the index's rules the error is status.ConstraintVerificationFailed. After an error the
// transaction must be rolled back.
func (t *Tx) Create(ctx context.Context, ix *schema.Index) (*schema.Index, error) {
	if t.tx.ReadOnly() {
		return nil, status.Errorf(status.AccessMode, "an index cannot be created in a read-only transaction")
	}
	if err := t.Finish(); err != nil {
		return nil, err
	}
	b, err := t.host.newBuild(ix, nil)
	if err != nil {
		return nil, err
	}
	if err = b.builder.Fill(ctx, t.tx); err == nil {
		err = t.take(b)
	}
	if err != nil {
		b.Abort()
		return nil, err
	}
	return b.index.Description, nil
}

// Build builds an index from a snapshot while others read and write, and catches up with them. Pass
// the result to [Tx.Adopt], and defer its Abort. Progress, if not nil, is told now and then how many
// entities of the label or type have been indexed.
func (h *Host) Build(ctx context.Context, ix *schema.Index, progress func(done int64)) (*Build, error) {
	b, err := h.newBuild(ix, progress)
	if err != nil {
		return nil, err
	}
	if err := b.fillOnline(ctx); err != nil {
		b.Abort()
		return nil, err
	}
	return b, nil
}

// Adopt takes an index over from [Host.Build], and returns its description with its ID. The storage
// transaction must be exclusive, so that nothing commits between the last catch-up and its own
// commit. After an error it must be rolled back.
func (t *Tx) Adopt(ctx context.Context, b *Build) (*schema.Index, error) {
	if b.snapshot == nil {
		return nil, errors.New("host: the build was adopted or aborted already")
	}
	if err := t.Finish(); err != nil {
		return nil, err
	}
	if _, err := b.catchUp(ctx); err != nil {
		return nil, err
	}
	if err := t.take(b); err != nil {
		return nil, err
	}
	if b.index.derived != nil {
		return b.index.Description, t.derived.CheckWrites(b.index.derived, 0)
	}
	if err := t.trees.MaintainSince(b.index.tree, 0); err != nil {
		return nil, err
	}
	return b.index.Description, t.trees.CheckUnique()
}

// Abort discards the index. It does nothing once a transaction has adopted it.
func (b *Build) Abort() {
	if !b.adopted {
		b.end(false)
	}
}

func (h *Host) newBuild(ix *schema.Index, progress func(int64)) (*Build, error) {
	ix, err := h.Configure(ix)
	if err != nil {
		return nil, err
	}
	space, err := h.store.NewSpace()
	if err != nil {
		return nil, err
	}
	ix.ID = uint64(space)
	b := &Build{host: h, index: h.bindIndex(ix), progress: progress}
	if b.index.tree != nil {
		b.builder, err = tree.NewBuilder(h.store, b.index.tree, b.count)
	} else {
		b.builder, err = h.derived.NewBuilder(b.index.derived, b.count)
	}
	if err != nil {
		return nil, err
	}
	return b, nil
}

func (b *Build) fillOnline(ctx context.Context) (err error) {
	if b.index.tree != nil {
		if b.log, err = b.index.Follow(b.host.store); err != nil {
			return err
		}
	}
	if b.snapshot, err = binding.Snapshot(b.host.store); err != nil {
		return err
	}
	if err := b.builder.Fill(ctx, b.snapshot); err != nil {
		return err
	}
	// Each round is shorter than the last, unless writers outrun it. What is left holds them up.
	rounds := invariants.Size("host.catchUpRounds", 0, 8)
	few := invariants.Size("host.fewChanges", 0, 256)
	for range rounds {
		if n, err := b.catchUp(ctx); err != nil || n <= few {
			return err
		}
	}
	return nil
}

// catchUp moves an online build to the newest snapshot, and returns how many entities had changed.
func (b *Build) catchUp(ctx context.Context) (int, error) {
	now, err := binding.Snapshot(b.host.store)
	if err != nil {
		return 0, err
	}
	then := b.snapshot
	defer then.Rollback()
	b.snapshot = now
	ids, err := b.index.Changed(b.host.store, now, then.Snapshot(), now.Snapshot())
	if err != nil {
		return 0, err
	}
	return len(ids), b.builder.Update(ctx, then, now, ids)
}

// take makes the index the transaction's.
func (t *Tx) take(b *Build) error {
	if err := b.index.Intern(t.tx); err != nil {
		return err
	}
	if err := b.builder.HandOver(t.tx); err != nil {
		return err
	}
	b.release()
	b.adopted = true
	t.built = append(t.built, b)
	t.indexes = append(slices.Clip(t.indexes), b.index)
	if b.index.tree != nil {
		t.trees.Add(b.index.tree)
	}
	return nil
}

func (b *Build) release() {
	if b.snapshot != nil {
		b.snapshot.Rollback()
		b.snapshot = nil
	}
}

func (b *Build) end(committed bool) {
	b.release()
	if b.log != nil {
		if err := b.log.Drop(); err != nil {
			b.host.opts.Logger.Warn("the change log is kept for a finished build until the next start", "index", b.index.Name, "error", err)
		}
		b.log = nil
	}
	b.builder.End(committed)
}

func (b *Build) count(n int) {
	b.done += int64(n)
	if b.progress != nil {
		b.progress(b.done)
	}
}
