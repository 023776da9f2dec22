package engine

import (
	"context"
	"errors"
	"strconv"
	"sync"
	"time"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
)

// activity is a transaction as SHOW TRANSACTIONS sees it: an explicit one, or a statement that commits by itself.
type activity struct {
	number   uint64
	explicit *Tx // nil for a statement that commits by itself
	owner    *Principal
	needed   need // the most that any of its statements has
	started  time.Time
	readOnly bool
	memory   *limit.Memory

	mu         sync.Mutex
	query      string
	cancel     context.CancelCauseFunc // of the statement that is running, or nil
	terminated error
}

func (a *activity) id() string {
	if a.explicit != nil {
		return a.explicit.id
	}
	return "statement-" + strconv.FormatUint(a.number, 10)
}

// run notes that a statement is running, until finish is called. Its context ends when the activity
// is terminated, and after timeout if that is not zero.
func (a *activity) run(ctx context.Context, query string, timeout time.Duration) (_ context.Context, finish func()) {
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
	if a.query, a.cancel = query, cancel; a.terminated != nil {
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

// terminate cancels the statement that is running, and any later one, and rolls an idle transaction back.
func (a *activity) terminate(reason error) {
	a.mu.Lock()
	if a.terminated = reason; a.cancel != nil {
		a.cancel(reason)
	}
	a.mu.Unlock()
	if a.explicit != nil {
		a.explicit.abandon(reason)
	}
}

// causeOf returns err with a status code. If ctx has ended and that is what err reports, it says why.
func causeOf(ctx context.Context, err error) *status.Error {
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		err = context.Cause(ctx)
	}
	return status.Of(err)
}

// state returns what the activity is doing, in a word, and the statement that it is running.
func (a *activity) state() (state, query string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	switch {
	case a.terminated != nil:
		return "Terminated", a.query
	case a.cancel == nil && a.explicit != nil:
		return "Idle", ""
	default:
		return "Running", a.query
	}
}
