package activity

import (
	"context"
	"errors"
	"strconv"
	"sync"
	"time"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/access"
)

// Transaction is an explicit transaction, as its activity knows it.
type Transaction interface {
	ID() string
	// Abandon ends the transaction now, or once the request that it is serving returns.
	Abandon(reason error)
}

// Activity is a transaction as SHOW TRANSACTIONS sees it: an explicit one, a statement that commits by itself, or other
// work such as a backup.
type Activity struct {
	// These do not change once the activity is in a [List], which sets Started and number.
	Explicit Transaction // nil unless it is an explicit transaction
	Owner    *access.Principal
	ReadOnly bool
	Memory   *limit.Memory // nil for work that has no budget
	Started  time.Time
	number   uint64

	// These belong to the goroutine that runs the activity's statement.
	Needed     access.Need // the most that any of its statements has needed
	writtenOff bool

	mu         sync.Mutex              // guards the rest, which other goroutines show and terminate
	query      string                  // of the statement that is running, or empty
	cancel     context.CancelCauseFunc // of the statement that is running, or nil
	terminated error                   // never nil again once it is set
}

func (a *Activity) id() string {
	if a.Explicit != nil {
		return a.Explicit.ID()
	}
	return "statement-" + strconv.FormatUint(a.number, 10)
}

// Run notes that a statement is running, until finish is called. Its context ends when the activity
// is terminated, and after timeout if that is not zero.
func (a *Activity) Run(ctx context.Context, query string, timeout time.Duration) (_ context.Context, finish func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	var timer *time.Timer
	if timeout > 0 {
		timer = time.AfterFunc(timeout, func() {
			cancel(status.Errorf(status.TransactionTimedOut,
				"the statement ran for more than the %s that --statement-timeout, or the request's own timeout, allows", timeout))
		})
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	a.query, a.cancel = query, cancel
	if a.terminated != nil {
		cancel(a.terminated)
	}
	return ctx, func() {
		if timer != nil {
			timer.Stop()
		}
		a.mu.Lock()
		defer a.mu.Unlock()
		a.query, a.cancel = "", nil
		cancel(nil)
	}
}

// Terminate cancels the statement that is running, and any later one, and rolls an idle transaction back.
func (a *Activity) Terminate(reason error) {
	a.mu.Lock()
	a.terminated = reason
	if a.cancel != nil {
		a.cancel(reason)
	}
	a.mu.Unlock()
	if a.Explicit != nil {
		a.Explicit.Abandon(reason)
	}
}

// Cause returns err with a status code. If ctx has ended and that is what err reports, it says why.
func Cause(ctx context.Context, err error) *status.Error {
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		err = context.Cause(ctx)
	}
	return status.Of(err)
}

// state returns what the activity is doing, in a word, and the statement that it is running.
func (a *Activity) state() (state, query string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	switch {
	case a.terminated != nil:
		return "Terminated", a.query
	case a.cancel == nil && a.Explicit != nil:
		return "Idle", ""
	default:
		return "Running", a.query
	}
}
