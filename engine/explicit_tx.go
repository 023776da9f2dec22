package engine

import (
	"context"
	"crypto/rand"
	"sync"
	"time"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/engine/internal/forward"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage"
)

// TxOptions configures an explicit transaction.
type TxOptions struct {
	// ReadOnly refuses statements that write. Such a transaction never conflicts.
	ReadOnly bool
	// After, if not zero, is a [Summary.Timestamp] whose commit the transaction must see.
	After time.Time
	// In a cluster a transaction is held by the leader, and [DB.Transaction] finds it on every node. One that is
	// ReadOnly stays on this node if it is Local, as in [Request], or Unshared, which means used only through its Tx.
	Local, Unshared bool
}

// Tx is an explicit transaction. Its statements see one snapshot and their own writes. A statement that
// fails rolls it back, and so does waiting for longer than [Limits.IdleTime].
type Tx struct {
	db       *DB
	id       string
	activity *activity.Activity
	tx       *storetx.Tx
	remote   *forward.Tx // if it is not nil, nothing else but db and id is set
	// exclusive is set once the transaction holds up all other commits.
	exclusive bool

	// Whoever sets busy may use tx until it unsets it. The transaction is ended only by whoever holds
	// busy, or under mu while nobody does, so that exactly one caller ends it.
	mu     sync.Mutex
	busy   bool
	doomed error // why it must end as soon as it is not busy
	ended  error // what any further call gets
	idle   *time.Timer
	uses   int
}

// Begin starts an explicit transaction. End it with [Tx.Commit] or [Tx.Rollback].
func (db *DB) Begin(ctx context.Context, options TxOptions) (_ *Tx, err error) {
	defer db.reportStep(ctx, ReportBegin, time.Now(), &err)
	if db.cluster != nil {
		return db.cluster.begin(ctx, options)
	}
	return db.beginAs(ctx, rand.Text(), options)
}

func (db *DB) beginAs(ctx context.Context, id string, options TxOptions) (*Tx, error) {
	if err := db.users.Authorize(ctx, access.Need{}); err != nil {
		return nil, err
	}
	t := &Tx{db: db, id: id, busy: true}
	t.activity = &activity.Activity{Explicit: listedTx{t}, Owner: access.Of(ctx), ReadOnly: options.ReadOnly, Memory: limit.NewMemory(db.options.Limits.QueryMemory)}
	if err := db.activities.Enter(t.activity, db.options.Limits.Transactions); err != nil {
		return nil, err
	}
	var err error
	t.tx, err = db.transactions.Begin(ctx, storage.TxOptions{ReadOnly: options.ReadOnly, After: timestampOf(options.After), Memory: t.activity.Memory})
	if err != nil {
		t.release(activity.ErrEnded)
		return nil, status.Of(err)
	}
	t.release(nil)
	return t, nil
}

// Transaction returns the open transaction that has an id. A [Principal] finds only those that it began.
func (db *DB) Transaction(ctx context.Context, id string) (*Tx, error) {
	if t := db.activities.Transaction(ctx, id); t != nil {
		return t.(listedTx).Tx, nil
	}
	if reason := db.activities.EndingOf(ctx, id); reason != nil {
		return nil, reason
	}
	if db.cluster != nil {
		return db.cluster.find(ctx, id)
	}
	return nil, activity.NotFound(id)
}

// ID returns the transaction's id, which cannot be guessed.
func (t *Tx) ID() string { return t.id }

// KeepAlive starts the transaction's idle time again.
func (t *Tx) KeepAlive() error {
	if t.remote != nil {
		return t.remote.KeepAlive()
	}
	err := t.acquire()
	if err == nil {
		t.release(nil)
	}
	return err
}

func (t *Tx) acquire() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	switch {
	case t.ended != nil:
		return t.ended
	case t.busy:
		return status.Errorf(status.TransactionAccessedConcurrently, "the transaction is serving another request. Send one at a time")
	}
	t.busy = true
	t.idle.Stop()
	return nil
}

// release follows acquire. If reason is not nil, it ends the transaction.
func (t *Tx) release(reason error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.busy, t.uses = false, t.uses+1
	if t.doomed != nil && reason != activity.ErrEnded { //nolint:errorlint // it is this very value
		reason = t.doomed
	}
	if reason != nil {
		t.end(reason)
		return
	}
	uses := t.uses
	most := t.db.options.Limits.IdleTime
	rule := "--idle-timeout allows"
	if t.exclusive && most > exclusiveIdleTime {
		most, rule = exclusiveIdleTime, "other writers can be kept waiting"
	}
	t.idle = time.AfterFunc(most, func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		if t.uses == uses && !t.busy && t.ended == nil {
			t.end(status.Errorf(status.TransactionTimedOut,
				"the transaction was idle for more than the %s that %s, and has been rolled back. Begin a new one", most, rule))
		}
	})
}

// end rolls back whatever is not committed. The caller holds mu.
func (t *Tx) end(reason error) {
	t.ended = reason
	if t.idle != nil {
		t.idle.Stop()
	}
	if t.tx != nil {
		t.tx.Rollback()
	}
	t.activity.AssertReleased()
	t.db.activities.Leave(t.activity, reason)
}

// listedTx is a Tx as an [activity.Transaction]. It keeps Abandon out of the public API.
type listedTx struct{ *Tx }

func (t listedTx) Abandon(reason error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.doomed = reason
	if !t.busy && t.ended == nil {
		t.end(reason)
	}
}

// Execute is [DB.Execute] in this transaction.
func (t *Tx) Execute(ctx context.Context, request Request) (*Result, error) {
	x := &execution{db: t.db, request: request}
	return x.result(t.serve(ctx, x, func() error { return t.run(x) }))
}

// Stream is [DB.Stream] in this transaction. Rows are handed over as they are made, even by a statement that writes.
func (t *Tx) Stream(ctx context.Context, request Request, receiver Receiver) (Summary, error) {
	x := &execution{db: t.db, request: request, output: output{receiver: receiver}}
	return t.serve(ctx, x, func() error { return t.run(x) })
}

func (t *Tx) serve(ctx context.Context, x *execution, body func() error) (summary Summary, err error) {
	x.started = time.Now()
	defer x.report(ctx, &err)
	if t.remote != nil {
		return t.serveRemote(ctx, x)
	}
	if !access.MayUse(ctx, t.activity.Owner) {
		return Summary{}, activity.NotFound(t.id)
	}
	if err := t.acquire(); err != nil {
		return Summary{}, err
	}
	x.activity, x.explicit = t.activity, t
	if summary, err = x.serve(ctx, body); err != nil {
		t.release(status.Errorf(status.TransactionNotFound, "the transaction was rolled back because a statement in it failed. Begin a new one"))
		return summary, err
	}
	t.release(nil)
	return summary, nil
}

func (t *Tx) run(x *execution) error {
	switch {
	case timestampOf(x.request.After) > t.tx.Stored.Snapshot():
		return status.Errorf(status.InvalidBookmark, "this transaction began before that timestamp, so it cannot see its commit. Pass `after` when beginning it")
	case x.stmt.Mode == syntax.Verify && !x.advising:
		return status.Errorf(status.ForbiddenDueToTransactionType, "EXPLAIN SUGGEST VERIFY uses transactions of its own, so it cannot run in an explicit one. Send it on its own")
	case x.stmt.AsOf != nil:
		return x.read()
	case x.summary.Writes && x.stmt.Checked != nil && x.stmt.Checked.Batched:
		// Libraries for Neo4j look for this code and "tried to execute in an explicit transaction", and then send it again.
		return status.Errorf(status.SemanticError,
			"CALL { ... } IN TRANSACTIONS commits by itself, but the client tried to execute in an explicit transaction. Send it on its own")
	default:
		return x.runIn(t.tx)
	}
}

// Commit makes the transaction's writes durable and visible, and returns their time. It ends the
// transaction whatever the outcome. If the error's code is transient, nothing was written and the
// transaction may be run again.
func (t *Tx) Commit(ctx context.Context) (_ time.Time, err error) {
	defer t.db.reportStep(ctx, ReportCommit, time.Now(), &err)
	if t.remote != nil {
		return t.remote.Commit(ctx)
	}
	if !access.MayUse(ctx, t.activity.Owner) {
		return time.Time{}, activity.NotFound(t.id)
	}
	if err := t.acquire(); err != nil {
		return time.Time{}, err
	}
	defer t.release(activity.ErrEnded)
	if err := t.db.users.Authorize(ctx, t.activity.Needed); err != nil {
		return time.Time{}, err
	}
	ctx, finish := t.activity.Run(ctx, "COMMIT", t.db.options.Limits.StatementTime)
	defer finish()
	if ctx.Err() != nil {
		return time.Time{}, activity.Cause(ctx, ctx.Err())
	}
	at, err := t.tx.Commit(ctx)
	if err != nil {
		return time.Time{}, activity.Cause(ctx, err)
	}
	return at.Time(), nil
}

// Rollback discards the transaction's writes. On one that has ended it does nothing, and says why in
// its error, so it is safe to defer.
func (t *Tx) Rollback() error {
	if t.remote != nil {
		return t.remote.Rollback()
	}
	if err := t.acquire(); err != nil {
		return err
	}
	t.release(activity.ErrEnded)
	return nil
}

// exclusiveIdleTime bounds how long a client that has died can hold up all writers.
const exclusiveIdleTime = 10 * time.Second

// excludeWriters exchanges an explicit transaction that has done nothing yet for an exclusive one.
func (x *execution) excludeWriters() error {
	t, parts := x.explicit, x.stmt.Query.Parts
	_, direct := parts[0][0].(*syntax.CallProcedure)
	if t == nil || t.uses > 1 || x.nesting > 0 || len(parts) > 1 || len(parts[0]) > 1 || !direct {
		return status.Errorf(status.ForbiddenDueToTransactionType, "CALL db.migrations.excludeWriters() must be the whole first statement of an explicit transaction")
	}
	exclusive, err := x.db.transactions.Begin(x.ctx, storage.TxOptions{Exclusive: true, Memory: x.activity.Memory})
	if err != nil {
		return err
	}
	t.tx.Rollback()
	t.tx = exclusive
	x.tx = exclusive
	t.exclusive = true
	return nil
}
