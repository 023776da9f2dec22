package storage

import (
	"context"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
)

// Tx is a transaction: a snapshot, and writes that only it sees until it commits. One goroutine uses
// it at a time.
type Tx struct {
	view
	// directAt is the snapshot while that is all there is to read, in an open read-only transaction.
	// Otherwise it is zero, which no cached version is valid for.
	directAt  Timestamp
	ended     bool
	exclusive bool
	writes    *writeSet // nil if read-only
	reads     *readSet  // nil unless the commit is validated

	memory  *limit.Memory
	charged int64
	pin     pin
	reign   uint64

	onValidated func()
}

var (
	_ graph.Reader = (*Tx)(nil)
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
		if ok, err := s.settle(ctx, opts.After); err != nil {
			return nil, err
		} else if !ok {
			return nil, status.Errorf(status.InvalidBookmark,
				"the timestamp %s is in the future, so it does not come from this database. Pass one from an earlier reply", opts.After)
		}
	}
	tx := &Tx{view: view{store: s, cache: &s.cache}, memory: opts.Memory, reign: s.Reign()}
	switch {
	case opts.At != 0:
		if err := s.pinPast(ctx, &tx.pin, opts.At); err != nil {
			return nil, err
		}
		tx.directAt = tx.pin.at
	case opts.ReadOnly:
		s.pinNewest(&tx.pin)
		tx.directAt = tx.pin.at
	case opts.Exclusive:
		if err := s.gate.Acquire(ctx, wholeGate); err != nil {
			return nil, status.Of(err)
		}
		s.pinNewest(&tx.pin)
		tx.exclusive, tx.writes = true, new(writeSet)
	default:
		tx.pin.validated = true
		s.pinNewest(&tx.pin)
		tx.writes, tx.reads = new(writeSet), &readSet{tx: tx}
	}
	tx.at = tx.pin.at
	return tx, nil
}

// Store returns the store that the transaction belongs to.
func (tx *Tx) Store() *Store { return tx.store }

// Snapshot returns the timestamp that the transaction reads at: it sees the commits up to and with it.
func (tx *Tx) Snapshot() Timestamp { return tx.at }

// ReadOnly reports whether the transaction refuses writes.
func (tx *Tx) ReadOnly() bool { return tx.writes == nil }

// Memory returns the meter that the transaction was begun with, which may be nil.
func (tx *Tx) Memory() *limit.Memory { return tx.memory }

// HasWrites reports whether there is anything to commit.
func (tx *Tx) HasWrites() bool {
	return tx.writes != nil && (tx.writes.entityCount() > 0 || len(tx.writes.spaces) > 0)
}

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
		return tx.at, nil
	}
	if err := tx.CheckDeleted(); err != nil {
		return 0, err
	}
	changes, err := tx.changeSet()
	if err != nil {
		return 0, err
	}
	req := &commitRequest{changes: changes, footprint: tx.footprint(), reads: tx.reads, snapshot: tx.at, onValidated: tx.onValidated, reign: tx.reign}
	if !tx.exclusive {
		tx.reads.seal()
		if err := tx.store.gate.Acquire(ctx, 1); err != nil {
			return 0, status.Of(err)
		}
		defer tx.store.gate.Release(1)
	}
	at, err := tx.store.commit(req)
	tx.store.counters.countOutcome(err)
	return at, err
}

// Rollback discards the writes and ends the transaction. It does nothing to one that has ended.
func (tx *Tx) Rollback() {
	if tx.ended {
		return
	}
	tx.pin.release()
	if tx.writes != nil {
		for _, a := range tx.writes.adopted {
			a.loader.release()
		}
		tx.refund(tx.charged)
	}
	if tx.exclusive {
		tx.store.gate.Release(wholeGate)
	}
	tx.ended, tx.directAt, tx.writes, tx.reads, tx.memo = true, 0, nil, nil, nil
}

func (tx *Tx) writable() (*writeSet, error) {
	switch {
	case tx.writes != nil:
		return tx.writes, nil
	case tx.ended:
		return nil, errEnded
	default:
		return nil, errReadOnly
	}
}

func (tx *Tx) charge(bytes int64) error {
	if err := tx.memory.Grow(bytes); err != nil {
		return err
	}
	tx.charged += bytes
	return nil
}

func (tx *Tx) refund(bytes int64) {
	tx.memory.Shrink(bytes)
	tx.charged -= bytes
}
