package engine

import (
	"context"
	"fmt"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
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

func (x *execution) autoCommit(ctx context.Context, body func() error) (Summary, error) {
	x.activity = &activity{owner: principalOf(ctx), readOnly: x.request.ReadOnly, memory: limit.NewMemory(x.db.options.Limits.QueryMemory)}
	if err := x.db.activity.enter(x.activity, 0); err != nil {
		return Summary{}, err
	}
	defer x.db.activity.leave(x.activity)
	return x.serve(ctx, body)
}

// alone runs the statement outside any explicit transaction.
func (x *execution) alone() (err error) {
	var at storage.Timestamp
	options := storage.TxOptions{After: timestampOf(x.request.After), Memory: x.activity.memory}
	switch {
	case !x.stmt.writes():
		return x.read()
	case x.stmt.userCommand() != nil:
		at, err = x.db.transact(x.ctx, options, x.runIn)
	case x.stmt.query == nil:
		at, err = x.changeSchema()
	case x.stmt.query.Batched:
		return x.inBatches(options)
	default:
		x.output.hold = true
		at, err = x.db.transact(x.ctx, options, func(tx *transaction) error {
			x.output.restart()
			return x.runIn(tx)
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
	x.summary.Stats = statsOfSchema(changes)
	return at, err
}

// batches commits the batches of CALL { } IN TRANSACTIONS, and counts them.
type batches struct {
	x         *execution
	options   storage.TxOptions
	committed int
}

func (b *batches) Transact(body func(graph.Graph) error) error {
	outer := b.x.tx
	defer func() { b.x.tx = outer }()
	at, err := b.x.db.transact(b.x.ctx, b.options, func(tx *transaction) error {
		b.x.tx = tx
		if err := b.sameSchema(tx, outer); err != nil {
			return err
		}
		if err := body(tx.Tx); err != nil {
			return err
		}
		return b.x.endStatement()
	})
	if err == nil {
		b.committed++
		b.x.summary.Timestamp = at.Time()
	}
	return err
}

// sameSchema refuses to go on if an index that the plan may use has been dropped.
func (b *batches) sameSchema(tx, planned *transaction) error {
	for _, ix := range planned.Schema().Indexes {
		if now := tx.Schema().Index(ix.Name); now == nil || now.ID != ix.ID {
			return status.Errorf(status.IndexNotFound, "the index `%s` was dropped while the statement ran", ix.Name)
		}
	}
	return nil
}

func (b *batches) Snapshot() (graph.Graph, func(), error) {
	tx, err := b.x.db.begin(b.x.ctx, storage.TxOptions{ReadOnly: true})
	if err != nil {
		return nil, nil, err
	}
	return tx.Tx, tx.Rollback, nil
}

// inBatches runs a statement whose writes are all in batches. The rest of it reads a snapshot.
func (x *execution) inBatches(options storage.TxOptions) (err error) {
	if x.tx, err = x.db.begin(x.ctx, storage.TxOptions{ReadOnly: true, After: options.After}); err != nil {
		return err
	}
	defer x.tx.Rollback()
	b := &batches{x: x, options: options}
	x.summary.Timestamp = x.tx.stored.Snapshot().Time()
	if err = x.runQuery(b); err == nil || !x.running {
		return err
	}
	failure := *causeOf(x.ctx, err)
	failure.Message += fmt.Sprintf(" (batches committed before this, which stand: %d)", b.committed)
	return status.Errorf(failure.Code, "%s", failure.Message).With(failure.Detail).At(failure.Position)
}
