package engine

import (
	"context"
	"time"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/activity"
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
	if x.started = x.activity.Started; err != nil {
		return Summary{}, err
	}
	defer x.db.activities.Leave(x.activity, nil)
	return x.serve(ctx, body)
}

// alone runs the statement outside any explicit transaction.
func (x *execution) alone() (err error) {
	// Statements about the server are let in regardless, so that an overloaded one can be put right.
	if x.stmt.recorded {
		if err := x.db.activities.TakeSlot(x.db.options.Limits.Statements); err != nil {
			return err
		}
		defer x.db.activities.ReleaseSlot()
	}
	var at storage.Timestamp
	options := storage.TxOptions{After: timestampOf(x.request.After), Memory: x.activity.Memory}
	switch {
	case !x.stmt.writes():
		return x.read()
	case x.stmt.userCommand() != nil:
		at, err = x.db.transactions.Transact(x.ctx, options, x.runIn)
	case x.stmt.query == nil:
		at, err = x.changeSchema()
	case x.stmt.query.Batched:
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
	if x.summary.Timestamp = at.Time(); err != nil {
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
