package engine

import (
	"cmp"
	"fmt"
	"runtime/debug"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage"
)

// batches commits the batches of CALL { } IN TRANSACTIONS, and counts them.
//
// Where nothing waits for a batch's commit, the next batch runs while that is being written. It then does
// not see the one before, so its work stands only if validation shows that this made no difference.
// Otherwise it runs again, and so does one that fails or writes nothing. Commits keep their order.
type batches struct {
	x         *execution
	options   storage.TxOptions
	committed int

	writing chan commitResult // of the batch that has passed validation and is being written, or nil
	inTurn  int               // how many more batches are to wait for their commits
}

type commitResult struct {
	at  storage.Timestamp
	err error
}

// turnsAfterWaste is how many batches wait for their commits after one has run in vain.
const turnsAfterWaste = 16

func (b *batches) Transact(body func(graph.Graph) error, awaited bool) error {
	outer := b.x.tx
	defer func() { b.x.tx = outer }()
	run := func(tx *storetx.Tx) error {
		b.x.tx = tx
		if err := b.sameSchema(tx, outer); err != nil {
			return err
		}
		if err := body(tx.Tx); err != nil {
			return err
		}
		return b.x.endStatement()
	}
	if b.inTurn--; !awaited && b.inTurn < 0 {
		if done, err := b.overlap(run); done || err != nil {
			return err
		}
		b.inTurn = turnsAfterWaste
	}
	if err := b.settle(); err != nil {
		return err
	}
	at, err := b.x.db.transactions.Transact(b.x.ctx, b.options, run)
	return b.note(commitResult{at, err})
}

// overlap runs a batch beside the commit of the one before, and starts its own. It reports false if the batch
// must run again.
func (b *batches) overlap(run func(*storetx.Tx) error) (done bool, err error) {
	tx, err := b.x.db.transactions.Begin(b.x.ctx, b.options)
	if err != nil {
		return false, err
	}
	defer func() {
		if !done {
			tx.Rollback()
		}
	}()
	stale, failure := b.writing != nil, run(tx)
	if err := b.settle(); err != nil {
		return false, err
	}
	if !stale && failure != nil && !status.Is(failure, status.Conflict) {
		return false, failure
	}
	// A transaction that writes nothing is not validated.
	if failure != nil || stale && !tx.Stored.HasWrites() || b.x.ctx.Err() != nil {
		return false, nil
	}
	// Two batches are in memory at once, which must not be what passes the limit.
	roomy := b.options.Memory.Fits(2*b.options.Memory.Used()) == nil
	validated, result := make(chan struct{}), make(chan commitResult, 1)
	if roomy {
		tx.Stored.OnValidated(func() { close(validated) })
	}
	go func() {
		var r commitResult
		defer func() {
			if cause := recover(); cause != nil {
				r.err = b.x.db.panicked(cause)
			}
			result <- r
		}()
		r.at, r.err = tx.Commit(b.x.ctx)
	}()
	select {
	case <-validated:
		b.writing = result
		return true, nil
	case r := <-result:
		if status.Is(r.err, status.Conflict) {
			return false, nil
		}
		return true, b.note(r)
	}
}

// settle waits for the batch that is being written.
func (b *batches) settle() error {
	writing := b.writing
	if b.writing = nil; writing == nil {
		return nil
	}
	return b.note(<-writing)
}

func (b *batches) note(r commitResult) error {
	if r.err == nil {
		b.committed++
		b.x.summary.Timestamp = r.at.Time()
	}
	return r.err
}

// sameSchema refuses to go on if an index that the plan may use has been dropped.
func (b *batches) sameSchema(tx, planned *storetx.Tx) error {
	for _, ix := range planned.Schema().Indexes {
		if now := tx.Schema().Index(ix.Name); now == nil || now.ID != ix.ID {
			return status.Errorf(status.IndexNotFound, "the index `%s` was dropped while the statement ran", ix.Name)
		}
	}
	return nil
}

func (b *batches) Snapshot() (graph.Graph, func(), error) {
	if err := b.settle(); err != nil {
		return nil, nil, err
	}
	tx, err := b.x.db.transactions.Begin(b.x.ctx, storage.TxOptions{ReadOnly: true})
	if err != nil {
		return nil, nil, err
	}
	return tx.Tx, tx.Rollback, nil
}

// inBatches runs a statement whose writes are all in batches. The rest of it reads a snapshot.
func (x *execution) inBatches(options storage.TxOptions) (err error) {
	if x.tx, err = x.db.transactions.Begin(x.ctx, storage.TxOptions{ReadOnly: true, After: options.After}); err != nil {
		return err
	}
	defer x.tx.Rollback()
	b := &batches{x: x, options: options}
	x.summary.Timestamp = x.tx.Stored.Snapshot().Time()
	err = x.runQuery(b)
	if err = cmp.Or(b.settle(), err); err == nil || !x.running {
		return err
	}
	failure := *activity.Cause(x.ctx, err)
	if failure.Code.Transient() && b.committed > 0 { // which would invite running all of it again
		if failure.Code == status.NoLeader {
			failure.Message = "the cluster's leader has changed"
		}
		failure.Code, failure.Message = status.TransactionTerminated, "the statement stopped part-way, so run again only what is left: "+failure.Message
	}
	failure.Message += fmt.Sprintf(" (batches committed before this, which stand: %d)", b.committed)
	return status.Errorf(failure.Code, "%s", failure.Message).With(failure.Detail).At(failure.Position)
}

func (db *DB) panicked(cause any) error {
	db.options.Logger.Error("a commit panicked", "panic", cause, "stack", string(debug.Stack()))
	return status.Errorf(status.CommitOutcomeUnknown, "a batch's commit met a fault in the server, so it may or may not stand: %v", cause)
}
