package host

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
)

// Build is an index that has been filled but is in no schema yet. A crash leaves nothing of it.
type Build struct {
	host     *Host
	index    *bound
	progress func(done int64)
	done     int64

	loader     *storage.Loader // of a B-tree
	follower   *follower       // of a derived index
	dimensions int

	// An online build holds what snapshot sees, and log keeps the changes after that.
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
	if err = b.fill(ctx, t.tx); err == nil {
		err = t.take(b)
	}
	if err != nil {
		b.Abort()
		return nil, err
	}
	return b.index.Index, nil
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
	if b.loader == nil {
		return b.index.Index, t.finishDerived(b.index, 0)
	}
	if err := t.keepUpSince(b.index, 0); err != nil {
		return nil, err
	}
	return b.index.Index, t.checkUnique()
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
	b := &Build{host: h, index: h.bindIndex(ix), progress: progress, dimensions: ix.Dimensions}
	if ix.Kind == schema.BTree {
		b.loader, err = h.store.Load(space)
	} else {
		b.follower, err = h.follow(b.index)
	}
	return b, err
}

func (b *Build) fill(ctx context.Context, tx *storage.Tx) error {
	if b.loader != nil {
		return b.fillTree(ctx, tx)
	}
	// The scan is also what makes a writer conflict with those who do not know the index yet.
	if b.index.Kind == schema.Vector || !tx.ReadOnly() {
		if err := b.checkVectors(tx, func(v visitor) error { return b.index.scan(ctx, tx, v) }); err != nil {
			return err
		}
	}
	return b.follower.create(ctx, b.dimensions, b.count)
}

func (b *Build) fillOnline(ctx context.Context) (err error) {
	if b.loader != nil {
		if b.log, err = b.host.store.Follow(consumerName(b.index.ID)); err != nil {
			return err
		}
	}
	if b.snapshot, err = b.host.snapshot(); err != nil {
		return err
	}
	if err := b.fill(ctx, b.snapshot); err != nil {
		return err
	}
	// Each round is shorter than the last, unless writers outrun it. What is left holds them up.
	const rounds, few = 8, 256
	for range rounds {
		if n, err := b.catchUp(ctx); err != nil || n <= few {
			return err
		}
	}
	return nil
}

// catchUp moves an online build to the newest snapshot, and returns how many entities had changed.
// A derived index needs only their vectors checked; it follows the log by itself once it is committed.
func (b *Build) catchUp(ctx context.Context) (int, error) {
	now, err := b.host.snapshot()
	if err != nil {
		return 0, err
	}
	then := b.snapshot
	defer then.Rollback()
	b.snapshot = now
	ids, err := b.index.changed(b.host.store, now, then.Snapshot(), now.Snapshot())
	if err != nil {
		return 0, err
	}
	if b.loader != nil {
		return len(ids), b.updateTree(ctx, then, now, ids)
	}
	return len(ids), b.checkVectors(now, func(v visitor) error { return b.index.visit(ctx, now, ids, v) })
}

func (b *Build) checkVectors(tx *storage.Tx, each func(visitor) error) error {
	var found offences
	return found.report(b.index, each(func(id graph.ID, s storage.State) error {
		if b.index.Kind != schema.Vector {
			return nil
		}
		flaw, err := b.index.checkVector(tx, id, s, &b.dimensions)
		if flaw != "" {
			return found.add(flaw)
		}
		return err
	}))
}

// take makes the index the transaction's.
func (t *Tx) take(b *Build) error {
	err := b.index.intern(t.tx)
	if err != nil {
		return err
	}
	if b.loader != nil {
		err = t.tx.Adopt(b.loader)
	} else if b.dimensions != b.index.Dimensions {
		err = b.index.setDimensions(t.tx, b.dimensions)
	}
	if err != nil {
		return err
	}
	b.release()
	b.adopted = true
	t.built = append(t.built, b)
	t.indexes = append(slices.Clip(t.indexes), b.index)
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
	switch {
	case b.loader != nil:
		b.loader.Abort()
	case committed:
		b.follower.publish()
	default:
		b.follower.retire()
	}
}

func (b *Build) count(n int) {
	if b.done += int64(n); b.progress != nil {
		b.progress(b.done)
	}
}

func (h *Host) snapshot() (*storage.Tx, error) {
	return h.store.Begin(storage.TxOptions{ReadOnly: true})
}

func consumerName(id uint64) string { return consumerPrefix + strconv.FormatUint(id, 10) }

// offences collects the first few entities that stand in the way of a new index.
type offences []string

// errEnough ends a scan early.
var errEnough = errors.New("enough was found")

func (o *offences) add(what string) error {
	if *o = append(*o, what); len(*o) == 3 {
		return errEnough
	}
	return nil
}

// report takes the outcome of the scan that collected o.
func (o *offences) report(b *bound, err error) error {
	if len(*o) == 0 || err != nil && !errors.Is(err, errEnough) {
		return err
	}
	if err != nil {
		*o = append(*o, "there may be more")
	}
	return status.Errorf(status.ConstraintVerificationFailed,
		"the index `%s` on :%s cannot be created: %s. Correct the data, and create it again", b.Name, b.Target.Name, strings.Join(*o, "; "))
}
