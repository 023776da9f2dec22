package migrate

import (
	"context"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// Database is what a [Runner] needs of a server. It must be safe for concurrent use. An error from the
// server is a [status.Error]; after any other, what the call did is not known.
type Database interface {
	// Run runs a statement in a transaction, or on its own if tx is empty. Its rows go to row, unless that is nil.
	Run(ctx context.Context, tx, query string, parameters map[string]value.Value, row func([]value.Value)) ([]status.Notification, error)
	Begin(ctx context.Context) (tx string, err error)
	Commit(ctx context.Context, tx string) error
	Rollback(ctx context.Context, tx string) error
}

type arguments = map[string]value.Value

// cleanUp gives a call that must be made even after an interrupt a short time of its own.
func cleanUp(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
}

// abandon rolls a transaction back. If that fails the server has ended it, or will when it has been idle.
func (r *Runner) abandon(ctx context.Context, tx string) {
	ctx, cancel := cleanUp(ctx)
	defer cancel()
	_ = r.Database.Rollback(ctx, tx)
}

// transact commits what body does. If that conflicts with another writer, it does it again while the
// others wait, so it gets through any traffic.
func (r *Runner) transact(ctx context.Context, body func(tx string) error) error {
	err := r.attempt(ctx, body)
	if !status.Is(err, status.Conflict) {
		return err
	}
	r.say("It conflicted with another writer. Trying again while other writers wait")
	return r.attempt(ctx, func(tx string) error {
		if _, err := r.Database.Run(ctx, tx, "CALL db.migrations.excludeWriters()", nil, nil); err != nil {
			return err
		}
		return body(tx)
	})
}

func (r *Runner) attempt(ctx context.Context, body func(tx string) error) error {
	tx, err := r.Database.Begin(ctx)
	if err != nil {
		return err
	}
	if err = body(tx); err == nil {
		err = r.Database.Commit(ctx, tx)
	}
	if err != nil {
		r.abandon(ctx, tx)
	}
	return err
}
