package trigger

import (
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/storage"
)

// firing is the triggers at work in one transaction.
type firing struct {
	*Runner
	tx       *ddl.Tx
	watchers []watcher
}

func (r *Runner) firingIn(tx *ddl.Tx) *firing { return &firing{r, tx, watchersOf(tx)} }

// Fire implements [ddl.TriggerRunner]. Each change starts a cascade of its own.
func (r *Runner) Fire(ctx context.Context, tx *ddl.Tx, since storage.Mark) error {
	f := r.firingIn(tx)
	all, err := f.raise(since)
	defer tx.Memory().Shrink(raisedBytes * int64(len(all)))
	var user value.Value
	if name := r.host.User(ctx); name != "" {
		user = value.String(name)
	}
	for err == nil && len(all) > 0 {
		c, first := &cascade{root: all[0].id, fired: map[string]int{}}, all[0]
		for ; err == nil && len(all) > 0 && all[0].Entity == first.Entity && all[0].ID == first.ID; all = all[1:] {
			err = f.deliver(ctx, c, all[0], nil, user)
		}
		if err == nil {
			err = c.save(tx, r)
		}
	}
	return err
}

// deliver runs or queues a new event. An error ends whatever raised it.
func (f *firing) deliver(ctx context.Context, c *cascade, r raised, chain []string, user value.Value) (err error) {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	t := r.trigger
	e := &event{id: r.id, root: c.root, chain: append(slices.Clip(chain), t.Name), due: r.id.snapshot()}
	if e.parameters, err = f.parametersOf(r, user); err != nil {
		return err
	}
	switch refusal := c.admit(t, e); {
	case t.Before && t.OnError.Action == schema.Propagate:
		if refusal != nil {
			return refusal
		}
		return f.run(ctx, c, t, e)
	case refusal != nil:
		return f.deadLetter(e, refusal)
	case !t.Before:
		c.fresh = append(c.fresh, e)
		return nil
	}
	failure := f.try(c, func() error { return f.run(ctx, c, t, e) })
	if failure == nil || blameless(ctx, failure) {
		return failure
	}
	_, err = f.fail(c, t, e, failure)
	return err
}

// run runs a body as a statement, and delivers the events that this raises.
func (f *firing) run(ctx context.Context, c *cascade, t *schema.Trigger, e *event) error {
	since := f.tx.Mark()
	err := f.host.Run(ctx, f.tx, t, e.arguments())
	if err == nil {
		err = f.tx.Settle(ctx)
	}
	if err != nil {
		if ctx.Err() != nil {
			err = context.Cause(ctx)
		}
		return blame(e, err)
	}
	all, err := f.raise(since)
	defer f.tx.Memory().Shrink(raisedBytes * int64(len(all)))
	for i := 0; err == nil && i < len(all); i++ {
		err = f.deliver(ctx, c, all[i], e.chain, e.parameters.Get("user"))
	}
	return err
}

// blame names the firing in which a body has failed. It drops the position, which is not in the user's statement.
func blame(e *event, err error) error {
	cause, where := status.Of(err), ""
	if len(e.chain) > 1 {
		where = ", in the chain " + spellChain(e.chain)
	}
	return status.Errorf(cause.Code, "the trigger `%s` failed on %s%s: %s", e.trigger(), e.subject(), where, cause.Message).With(cause.Detail)
}

// blameless reports whether an error says nothing of the event, which is then to be left as it is.
func blameless(ctx context.Context, err error) bool {
	return ctx.Err() != nil || slices.Contains([]status.Code{status.DatabaseUnavailable, status.NoLeader, status.OutOfDiskSpace, status.CommitOutcomeUnknown}, status.Of(err).Code)
}

// try undoes all that run did to the transaction and the cascade, if it fails.
func (f *firing) try(c *cascade, run func() error) error {
	savepoint := f.tx.Savepoint()
	fired := maps.Clone(c.fired)
	fresh := len(c.fresh)
	err := run()
	if err != nil {
		f.tx.Revert(savepoint)
		c.fired, c.fresh = fired, c.fresh[:fresh]
	}
	return err
}

// fail queues an event again or makes it a dead letter, as its trigger says, and reports which.
func (f *firing) fail(c *cascade, t *schema.Trigger, e *event, failure error) (deadLettered bool, err error) {
	again := *e // the transaction may be run again
	again.attempts++
	if t.OnError.Action != schema.Retry || again.attempts > t.OnError.Retries {
		return true, f.deadLetter(&again, failure)
	}
	again.note(failure, f.now(f.tx)+storage.Timestamp(backoff(t.OnError.Backoff, again.attempts).Microseconds()))
	c.fresh = append(c.fresh, &again)
	return false, nil
}

func (f *firing) deadLetter(e *event, failure error) error {
	e.note(failure, f.now(f.tx))
	return dead.put(f.tx, e)
}

func (e *event) note(failure error, due storage.Timestamp) {
	const longest = 4000
	cause := status.Of(failure)
	e.due = due
	e.code = string(cause.Code)
	e.message = strings.ToValidUTF8(cause.Message[:min(len(cause.Message), longest)], "")
}

// backoff returns the wait after a number of failures. It doubles with each, up to an hour.
func backoff(first time.Duration, failures int) time.Duration {
	wait := first
	for ; failures > 1 && 0 < wait && wait < time.Hour; failures-- {
		wait = min(2*wait, time.Hour)
	}
	return wait
}

// now is never before a commit, so that a new event is due even if the clock has gone back.
func (r *Runner) now(tx *ddl.Tx) storage.Timestamp {
	return max(storage.TimestampOf(r.options.Clock()), tx.Snapshot())
}
