package engine

import (
	"cmp"
	"context"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/engine/internal/batch"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage"
)

// Execute runs one statement in a transaction of its own, and returns all that it gives. The rows
// count towards [Limits.QueryMemory].
func (db *DB) Execute(ctx context.Context, request Request) (*Result, error) {
	x := &execution{db: db, request: request}
	return x.result(x.autoCommit(ctx, x.alone))
}

// Stream is [DB.Execute] for a result of any size, which it hands to receiver row by row.
func (db *DB) Stream(ctx context.Context, request Request, receiver Receiver) (Summary, error) {
	x := &execution{db: db, request: request, output: output{receiver: receiver}}
	return x.autoCommit(ctx, x.alone)
}

func (x *execution) autoCommit(ctx context.Context, body func() error) (_ Summary, err error) {
	defer x.report(ctx, &err)
	x.activity = &activity.Activity{Owner: access.Of(ctx), ReadOnly: x.request.ReadOnly, Memory: limit.NewMemory(x.db.options.Limits.QueryMemory)}
	err = x.db.activities.Enter(x.activity, 0)
	x.started = x.activity.Started
	if err != nil {
		return Summary{}, err
	}
	defer x.db.activities.Leave(x.activity, nil)
	summary, err := x.serve(ctx, body)
	x.activity.AssertReleased()
	return summary, err
}

// alone runs the statement outside any explicit transaction.
func (x *execution) alone() (err error) {
	// Statements about the server are let in regardless, so that an overloaded one can be put right.
	if x.stmt.Recorded {
		if err := x.db.activities.TakeSlot(x.db.options.Limits.Statements); err != nil {
			return err
		}
		defer x.db.activities.ReleaseSlot()
	}
	var at storage.Timestamp
	options := storage.TxOptions{After: timestampOf(x.request.After), Memory: x.activity.Memory}
	switch {
	case !x.stmt.Writes():
		return x.read()
	case x.stmt.UserCommand() != nil:
		at, err = x.db.transactions.Transact(x.ctx, options, x.runIn)
	case x.stmt.Checked == nil:
		at, err = x.changeSchema()
	case x.stmt.Checked.Batched:
		return x.inBatches(options)
	default:
		x.output.hold = true
		at, err = x.db.transactions.Transact(x.ctx, options, func(tx *storetx.Tx) error {
			x.output.restart()
			err := x.runIn(tx)
			x.wrote = err == nil && tx.Stored.HasWrites()
			return err
		})
	}
	x.summary.Timestamp = at.Time()
	if err != nil {
		x.summary.Stats, x.summary.Timestamp = Stats{}, time.Time{}
	}
	return err
}

func (x *execution) changeSchema() (storage.Timestamp, error) {
	x.running = true
	changes, at, err := x.db.catalog.Execute(x.ctx, x.stmt.Command, x.request.Parameters)
	x.absorbSchema(changes)
	return at, err
}

// inBatches runs a statement whose writes are all in batches. The rest of it reads a snapshot.
func (x *execution) inBatches(options storage.TxOptions) (err error) {
	if x.tx, err = x.db.transactions.Begin(x.ctx, storage.TxOptions{ReadOnly: true, After: options.After}); err != nil {
		return err
	}
	defer x.tx.Rollback()
	b := batch.New(x.ctx, batchHost{x}, batch.Options{Transactions: x.db.transactions, Tx: options, Planned: x.tx.Schema(), Logger: x.db.options.Logger})
	x.summary.Timestamp = x.tx.Stored.Snapshot().Time()
	err = x.runQuery(b)
	err = cmp.Or(b.Settle(), err)
	if at := b.LastCommit(); at != 0 {
		x.summary.Timestamp = at.Time()
	}
	if err == nil || !x.running {
		return err
	}
	return b.Failure(err)
}

// batchHost implements [batch.Host].
type batchHost struct{ x *execution }

func (h batchHost) RunBatch(tx *storetx.Tx, body func(graph.Graph) error) error {
	outer := h.x.tx
	defer func() { h.x.tx = outer }()
	h.x.tx = tx
	if err := body(tx.Tx); err != nil {
		return err
	}
	return h.x.endStatement()
}
