package engine

import (
	"context"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/storage"
)

// transaction is one transaction of the store, with the schema that it sees.
type transaction struct {
	*ddl.Tx
	stored *storage.Tx
}

func (db *DB) begin(ctx context.Context, options storage.TxOptions) (*transaction, error) {
	stored, err := db.store.BeginContext(ctx, options)
	if err != nil {
		return nil, err
	}
	tx, err := db.catalog.Begin(stored)
	if err != nil {
		stored.Rollback()
		return nil, err
	}
	return &transaction{tx, stored}, nil
}

func timestampOf(t time.Time) storage.Timestamp {
	if t.IsZero() {
		return 0
	}
	return storage.TimestampOf(t)
}

// optimisticAttempts is how often a statement that conflicts is run beside others before it is run alone.
const optimisticAttempts = 2

// transact runs body in a transaction and commits it, as many times as that takes. The last attempt
// holds up the commits of all other writers, and so cannot conflict.
func (db *DB) transact(ctx context.Context, options storage.TxOptions, body func(*transaction) error) (storage.Timestamp, error) {
	for attempt := 0; ; attempt++ {
		options.Exclusive = attempt == optimisticAttempts
		at, err := db.attempt(ctx, options, body)
		if options.Exclusive || !status.Is(err, status.Conflict) {
			return at, err
		}
	}
}

func (db *DB) attempt(ctx context.Context, options storage.TxOptions, body func(*transaction) error) (storage.Timestamp, error) {
	tx, err := db.begin(ctx, options)
	if err != nil {
		return 0, err
	}
	defer tx.Rollback()
	if err := body(tx); err != nil {
		return 0, err
	}
	if ctx.Err() != nil {
		return 0, context.Cause(ctx)
	}
	return tx.Commit(ctx)
}
