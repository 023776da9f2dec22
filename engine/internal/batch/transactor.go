package batch

import (
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage"
)

// Host is the statement whose batches these are.
type Host interface {
	// RunBatch calls body as a statement in tx, and checks what it has written. It leaves tx open.
	RunBatch(tx *storetx.Tx, body func(graph.Graph) error) error
}

// Options configures a [Transactor].
type Options struct {
	Transactions *storetx.Manager
	// Tx is how each batch begins. All of them charge its Memory.
	Tx storage.TxOptions
	// Planned is the schema that the statement was planned for.
	Planned *schema.Schema
	Logger  *slog.Logger
}

// Transactor commits the batches of one statement, and counts them. It implements exec.Transactor.
// One goroutine uses it at a time.
type Transactor struct {
	ctx     context.Context
	host    Host
	options Options

	committed  int               // counts only commits that are known to be durable
	lastCommit storage.Timestamp // of the last of those

	writing chan commitResult // of the batch that has passed validation and is being written, or nil
	inTurn  int               // how many more batches are to wait for their commits
}

// New returns a transactor for the statement that runs in ctx.
func New(ctx context.Context, host Host, options Options) *Transactor {
	return &Transactor{ctx: ctx, host: host, options: options}
}

type commitResult struct {
	at  storage.Timestamp
	err error
}

// turnsAfterWaste is how many batches wait for their commits after one has run in vain.
func turnsAfterWaste() int { return invariants.Size("batch.turnsAfterWaste", 0, 16) }

// Transact runs one batch and commits it. Unless it is awaited, it may return before the commit is durable.
func (b *Transactor) Transact(body func(graph.Graph) error, awaited bool) error {
	run := func(tx *storetx.Tx) error {
		if err := b.sameSchema(tx); err != nil {
			return err
		}
		return b.host.RunBatch(tx, body)
	}
	b.inTurn--
	if !awaited && b.inTurn < 0 {
		if done, err := b.overlap(run); done || err != nil {
			return err
		}
		b.inTurn = turnsAfterWaste()
	}
	if err := b.Settle(); err != nil {
		return err
	}
	at, err := b.options.Transactions.Transact(b.ctx, b.options.Tx, run)
	return b.note(commitResult{at, err})
}

// overlap runs a batch beside the commit of the one before, and starts its own. It reports false if the batch
// must run again.
func (b *Transactor) overlap(run func(*storetx.Tx) error) (done bool, err error) {
	tx, err := b.options.Transactions.Begin(b.ctx, b.options.Tx)
	if err != nil {
		return false, err
	}
	defer func() {
		if !done {
			tx.Rollback()
		}
	}()
	stale, failure := b.writing != nil, run(tx)
	if err := b.Settle(); err != nil {
		return false, err
	}
	if !stale && failure != nil && !status.Is(failure, status.Conflict) {
		return false, failure
	}
	// A transaction that writes nothing is not validated.
	if failure != nil || stale && !tx.Stored.HasWrites() || b.ctx.Err() != nil {
		return false, nil
	}
	// Two batches are in memory at once, which must not be what passes the limit.
	bothFit := b.options.Tx.Memory.Fits(2*b.options.Tx.Memory.Used()) == nil
	validated, result := make(chan struct{}), make(chan commitResult, 1)
	if bothFit {
		tx.Stored.OnValidated(func() { close(validated) })
	}
	go func() {
		var r commitResult
		defer func() {
			if cause := recover(); cause != nil {
				r.err = b.panicked(cause)
			}
			result <- r
		}()
		r.at, r.err = tx.Commit(b.ctx)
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

// Settle waits for the batch that is being written.
func (b *Transactor) Settle() error {
	writing := b.writing
	b.writing = nil
	if writing == nil {
		return nil
	}
	return b.note(<-writing)
}

func (b *Transactor) note(r commitResult) error {
	if r.err == nil {
		b.committed++
		b.lastCommit = r.at
	}
	return r.err
}

// sameSchema refuses to go on if an index that the plan may use has been dropped.
func (b *Transactor) sameSchema(tx *storetx.Tx) error {
	for _, ix := range b.options.Planned.Indexes {
		if now := tx.Schema().Index(ix.Name); now == nil || now.ID != ix.ID {
			return status.Errorf(status.IndexNotFound, "the index `%s` was dropped while the statement ran", ix.Name)
		}
	}
	return nil
}

// Snapshot returns the graph with all the batches so far, and what releases it.
func (b *Transactor) Snapshot() (graph.Graph, func(), error) {
	if err := b.Settle(); err != nil {
		return nil, nil, err
	}
	tx, err := b.options.Transactions.Begin(b.ctx, storage.TxOptions{ReadOnly: true})
	if err != nil {
		return nil, nil, err
	}
	return tx.Tx, tx.Rollback, nil
}

// LastCommit returns the time of the last batch that has committed, or 0.
func (b *Transactor) LastCommit() storage.Timestamp { return b.lastCommit }

// Failure returns err as the error of the whole statement, which says how many batches stand.
func (b *Transactor) Failure(err error) error {
	failure := *activity.Cause(b.ctx, err)
	if failure.Code.Transient() && b.committed > 0 { // which would invite running all of it again
		if failure.Code == status.NoLeader {
			failure.Message = "the cluster's leader has changed"
		}
		failure.Code, failure.Message = status.TransactionTerminated, "the statement stopped part-way, so run again only what is left: "+failure.Message
	}
	failure.Message += fmt.Sprintf(" (batches committed before this, which stand: %d)", b.committed)
	return status.Errorf(failure.Code, "%s", failure.Message).With(failure.Detail).At(failure.Position)
}

func (b *Transactor) panicked(cause any) error {
	b.options.Logger.Error("a commit panicked", "panic", cause, "stack", string(debug.Stack()))
	return status.Errorf(status.CommitOutcomeUnknown, "a batch's commit met a fault in the server, so it may or may not stand: %v", cause)
}
