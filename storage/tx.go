package storage

import (
	"context"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/account"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/commit"
	"github.com/settdb/sett/storage/internal/conflict"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/pending"
	"github.com/settdb/sett/storage/internal/snapshot"
)

// Tx is a transaction: a snapshot, and writes that only it sees until it commits. One goroutine uses
// it at a time.
type Tx struct {
	Reader

	exclusive bool
	adopted   []adoption
	bulks     []adoptedBulk

	memory account.Account
	pin    snapshot.Pin
	term   uint64

	onValidated func()
}

// Reader is the half of a transaction that reads the graph. It has no method that changes anything, and leads to none. So a
// layer that checks writes can embed it, and its reads then cost no call of their own.
type Reader struct {
	// direct says that the snapshot is all there is to read, as it is in an open read-only transaction.
	direct bool
	view   snapshot.View
	store  *Store

	ended  bool
	writes *pending.Writes   // nil if read-only
	reads  *conflict.ReadSet // nil unless the commit is validated
}

var (
	_ graph.Reader = (*Reader)(nil)
	_ graph.Writer = (*Tx)(nil)
)

// Begin starts a transaction. End it with Commit or Rollback.
func (s *Store) Begin(opts TxOptions) (*Tx, error) {
	return s.BeginContext(context.Background(), opts)
}

// BeginContext is Begin with a bound on its waits: for its turn if it is exclusive, and for a commit
// in flight that At or After includes.
func (s *Store) BeginContext(ctx context.Context, opts TxOptions) (*Tx, error) {
	if s.closed.Load() {
		return nil, errClosed
	}
	if opts.After > s.Newest() {
		settled, err := s.settle(ctx, opts.After)
		if err != nil {
			return nil, err
		}
		if !settled {
			return nil, status.Errorf(status.InvalidBookmark,
				"the timestamp %s is in the future, so it does not come from this database. Pass one from an earlier reply", opts.After)
		}
	}
	tx := &Tx{Reader: Reader{store: s}, memory: account.New(opts.Memory), term: s.Term()}
	switch {
	case opts.At != 0:
		if err := s.pinPast(ctx, &tx.pin, opts.At); err != nil {
			return nil, err
		}
		tx.direct = true
	case opts.ReadOnly:
		s.source.Pin(&tx.pin, hlc.Latest)
		tx.direct = true
	case opts.Exclusive:
		if err := s.gate.Acquire(ctx, wholeGate); err != nil {
			return nil, status.Of(err)
		}
		s.source.Pin(&tx.pin, hlc.Latest)
		tx.exclusive = true
		tx.writes = pending.New(&tx.memory)
	default:
		tx.pin.Validated = true
		s.source.Pin(&tx.pin, hlc.Latest)
		tx.writes = pending.New(&tx.memory)
		tx.reads = conflict.NewReadSet(&tx.memory)
	}
	tx.view = s.source.View(tx.pin.At)
	return tx, nil
}

// Store returns the store that the transaction belongs to.
func (tx *Tx) Store() *Store { return tx.store }

// Snapshot returns the timestamp that the transaction reads at: it sees the commits up to and with it.
func (tx *Reader) Snapshot() Timestamp { return tx.view.At }

// Term returns the term that the transaction began in, or 0.
func (tx *Tx) Term() uint64 { return tx.term }

// ReadOnly reports whether the transaction refuses writes.
func (tx *Reader) ReadOnly() bool { return tx.writes == nil }

// Memory returns the meter that the transaction was begun with, which may be nil.
func (tx *Tx) Memory() *limit.Memory { return tx.memory.Memory() }

// HasWrites reports whether there is anything to commit.
func (tx *Tx) HasWrites() bool { return tx.writes != nil && (!tx.writes.Empty() || len(tx.bulks) > 0) }

// OnValidated has the committer call f once only a failure to write can stop the commit. f must not block.
func (tx *Tx) OnValidated(f func()) { tx.onValidated = f }

// Commit makes the writes durable and visible, and returns their timestamp; without writes it
// returns the snapshot's. It ends the transaction whatever the outcome. On any error but
// status.CommitOutcomeUnknown, nothing was written. ctx bounds only the wait for an exclusive
// transaction: a commit that is under way is seen through.
func (tx *Tx) Commit(ctx context.Context) (Timestamp, error) {
	if tx.ended {
		return 0, errEnded
	}
	defer tx.Rollback()
	if !tx.HasWrites() {
		return tx.Snapshot(), nil
	}
	if err := tx.CheckDeleted(); err != nil {
		return 0, err
	}
	changes, err := tx.writes.ChangeSet()
	if err != nil {
		return 0, err
	}
	footprint := tx.writes.Footprint()
	for _, b := range tx.bulks {
		changes = changeset.Join([]*ChangeSet{changes, b.changes})
		footprint.Add(b.footprint)
	}
	footprint.Seal()
	req := &commit.Request{
		Changes: changes, Footprint: footprint, Reads: tx.reads,
		Snapshot: tx.Snapshot(), Term: tx.term, OnValidated: tx.onValidated,
	}
	if !tx.exclusive {
		tx.reads.Seal()
		if err := tx.store.gate.Acquire(ctx, 1); err != nil {
			return 0, status.Of(err)
		}
		defer tx.store.gate.Release(1)
	}
	at, err := tx.store.committer.Commit(req)
	tx.store.outcomes.count(err)
	return at, err
}

// Rollback discards the writes and ends the transaction. It does nothing to one that has ended.
func (tx *Tx) Rollback() {
	if tx.ended {
		return
	}
	tx.pin.Release()
	for _, a := range tx.adopted {
		a.loader.release()
	}
	if tx.writes != nil {
		tx.memory.Refund(tx.memory.Charged())
	}
	if tx.exclusive {
		tx.store.gate.Release(wholeGate)
	}
	tx.ended = true
	tx.direct = false
	tx.writes = nil
	tx.reads = nil
	tx.adopted = nil
	tx.bulks = nil
	tx.view.Forget()
}

// checkWritable fails unless the transaction is open and may write.
func (tx *Tx) checkWritable() error {
	switch {
	case tx.writes != nil:
		return nil
	case tx.ended:
		return errEnded
	default:
		return errReadOnly
	}
}
