package trigger

import (
	"context"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/storage"
)

// Host is the database that runs the bodies.
type Host interface {
	// Prepare checks a body, and refuses one that no trigger may run.
	Prepare(body string) (*check.Query, error)
	// Run runs a trigger's body in a transaction, and does not end the statement.
	Run(ctx context.Context, tx *ddl.Tx, t *schema.Trigger, parameters map[string]value.Value) error
	// Supervise calls run within a statement's time, and so that an admin can see and end it.
	Supervise(ctx context.Context, tx *ddl.Tx, t *schema.Trigger, run func(context.Context) error) error
	// Snapshot begins a transaction that only reads. It does not wait.
	Snapshot() (*ddl.Tx, error)
	// Transact commits what body writes, and runs it again after a conflict.
	Transact(ctx context.Context, body func(*ddl.Tx) error) error
	// OldestSnapshot is that of the store.
	OldestSnapshot() storage.Timestamp
	// User returns the name of whoever a statement runs for, or "".
	User(ctx context.Context) string
}

// Options configures a [Runner].
type Options struct {
	// FailureLimit is how many events of an AFTER COMMIT trigger in a row may end as dead letters before it is suspended.
	FailureLimit int
	Clock        func() time.Time
	Logger       *slog.Logger
}

// Runner is the triggers of one database. It is safe for concurrent use.
type Runner struct {
	host    Host
	options Options
	serial  atomic.Uint64
	cursors cursors
	stalls  sync.Map // for the name of each trigger whose queue cannot be worked off, why

	consumed atomic.Int64 // events, since the start

	wake       chan struct{}
	progressed atomic.Pointer[chan struct{}] // closed and replaced after each round of the worker
	stop       func()
}

var _ ddl.TriggerRunner = (*Runner)(nil)

// New returns a runner that fires triggers, and leaves the queues alone until [Runner.Start].
func New(host Host, options Options) *Runner {
	r := &Runner{host: host, options: options, wake: make(chan struct{}, 1), stop: func() {}}
	r.cursors.floors, r.cursors.committing = map[string]position{}, map[*additions]struct{}{}
	r.progressed.Store(new(make(chan struct{})))
	return r
}

// Admit implements [ddl.TriggerRunner].
func (r *Runner) Admit(target schema.Target, body string) error {
	q, err := r.host.Prepare(body)
	if err != nil {
		return err
	}
	given := parameterNames(target)
	for _, p := range q.Parameters {
		if !slices.Contains(given, p.Name) {
			return status.Errorf(status.ParameterMissing, "this trigger is given no $%s.%s It gets $%s",
				syntax.Quote(p.Name), status.DidYouMean(p.Name, given), strings.Join(given, ", $")).At(p.At)
		}
	}
	return nil
}

// Redefined implements [ddl.TriggerRunner].
func (r *Runner) Redefined(ctx context.Context, tx *ddl.Tx, name string, restart bool) (warning string, err error) {
	r.additionsOf(tx) // so that the commit wakes the worker
	t := tx.Schema().Trigger(name)
	if t == nil || restart {
		err = writeHealth(tx, name, health{})
	}
	switch {
	case err != nil:
		return "", err
	case t == nil:
		return "", r.forget(ctx, tx, name)
	default:
		return r.cycleWarning(tx.Schema(), t), nil
	}
}

// forget deletes the events and the dead letters of a trigger.
func (r *Runner) forget(ctx context.Context, tx *ddl.Tx, name string) error {
	r.stalls.Delete(name)
	for e, err := range list(tx, queued, name, "") {
		var c *cascade
		if err == nil {
			c, err = take(tx, e)
		}
		if err == nil && c != nil {
			err = c.save(tx, r)
		}
		if err == nil {
			err = context.Cause(ctx)
		}
		if err != nil {
			return err
		}
	}
	if _, err := r.Discard(ctx, tx, name, All); err != nil {
		return err
	}
	return queueSpace(tx).Delete(floors.prefix(name))
}
