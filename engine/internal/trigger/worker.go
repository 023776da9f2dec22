package trigger

import (
	"context"
	"math"
	"runtime/debug"
	"time"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/storage"
)

// Events of one trigger share a transaction, and so a sync, up to batchEvents, batchBytes and batchTime. The bounds keep
// it short, since after two conflicts it holds up all other writers.
func batchEvents() int  { return invariants.Size("trigger.batchEvents", 1, 512) }
func batchBytes() int64 { return int64(invariants.Size("trigger.batchBytes", 1, 4<<20)) }

const (
	batchTime = 50 * time.Millisecond

	// stallTime is the wait after a failure that is no event's fault, such as a full disk.
	stallTime = time.Second

	never storage.Timestamp = math.MaxInt64
)

// Start works the queues off in the background, until [Runner.Close].
func (r *Runner) Start() {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	r.stop = func() {
		cancel()
		<-done
	}
	go func() {
		defer close(done)
		for ctx.Err() == nil {
			var due <-chan time.Time
			if next := r.round(ctx); next != never {
				due = time.After(next.Time().Sub(r.options.Clock()))
			}
			select {
			case <-ctx.Done():
			case <-r.wake:
			case <-due:
			}
		}
	}()
}

// Close stops the work. An event that is running stays in its queue.
func (r *Runner) Close() { r.stop() }

// Yield is [Runner.Close] for a replica that no longer leads. It forgets where the queues start, since it will not
// hear of the events that another adds. [Runner.Start] can follow.
func (r *Runner) Yield() {
	r.stop()
	r.stalls.Clear()
	r.cursors.mu.Lock()
	defer r.cursors.mu.Unlock()
	clear(r.cursors.floors)
}

// round gives each trigger one transaction, and returns when the next event is due. If any is due already, that
// is in the past.
func (r *Runner) round(ctx context.Context) (next storage.Timestamp) {
	defer func() { close(*r.progressed.Swap(new(make(chan struct{})))) }()
	later := func() storage.Timestamp { return storage.TimestampOf(r.options.Clock().Add(stallTime)) }
	// An event that the snapshot lacks is of a transaction that is open now or begins later, and so is not due before this.
	settled := r.host.OldestSnapshot()
	snapshot, starts, err := r.survey(true)
	if err != nil {
		r.options.Logger.Warn("the events of triggers cannot be read; it will be tried again", "error", err)
		return later()
	}
	defer snapshot.Rollback()
	next = never
	for _, t := range snapshot.Schema().Triggers {
		due, err := r.turn(ctx, snapshot, t, starts[t.Name], settled)
		if err == nil {
			r.stalls.Delete(t.Name)
		} else {
			due = later()
			if ctx.Err() == nil {
				if _, known := r.stalls.Swap(t.Name, status.Of(err).Message); !known {
					r.options.Logger.Warn("a trigger's events cannot be run; it will be tried again", "trigger", t.Name, "code", status.Of(err).Code)
				}
			}
		}
		if due <= snapshot.Snapshot() {
			due = 0 // whatever the clock says
		}
		next = min(next, due)
	}
	return next
}

// turn runs the first events of a trigger that are due, and returns when the next is.
func (r *Runner) turn(ctx context.Context, snapshot *ddl.Tx, t *schema.Trigger, start position, settled storage.Timestamp) (next storage.Timestamp, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			r.options.Logger.Error("running a trigger panicked", "trigger", t.Name, "panic", cause, "stack", string(debug.Stack()))
			err = status.Errorf(status.UnknownError, "the trigger met a fault in the server: %v", cause)
		}
	}()
	if t.Disabled || start == end {
		return never, nil
	}
	now := r.now(snapshot)
	if start.due() > now {
		return start.due(), nil
	}
	if h, err := readHealth(snapshot, t.Name); err != nil || h.suspended {
		return never, err
	}
	batch := []*event(nil)
	rest := end
	size := int64(0)
	for e, err := range list(snapshot, queued, t.Name, start) {
		if err != nil {
			return 0, err
		}
		if e.due > now || len(batch) == batchEvents() || size > batchBytes() {
			rest = queued.positionOf(e)
			break
		}
		batch, size = append(batch, e), size+limit.SizeOf(e.parameters)
	}
	if len(batch) > 0 {
		// A function that the body calls may not be registered yet. That is not the events' fault.
		if _, err := r.host.Prepare(t.Body); err != nil {
			return 0, err
		}
		done, err := r.consume(ctx, t.Name, batch, min(settled, batch[0].due))
		if err != nil {
			return 0, err
		}
		if done < len(batch) {
			rest = queued.positionOf(batch[done])
		}
	}
	if rest = r.cursors.advance(t.Name, rest); rest == end {
		return never, nil
	}
	return rest.due(), nil
}

// consume runs and removes the first of some events, and returns how many. If they cannot be committed together
// it takes one alone, and if that cannot be either, that is its failure.
func (r *Runner) consume(ctx context.Context, trigger string, batch []*event, floor storage.Timestamp) (done int, err error) {
	for commitFailure := error(nil); ; {
		var h health
		err = r.host.Transact(ctx, func(tx *ddl.Tx) (err error) {
			if done, h, err = r.firingIn(tx).runBatch(ctx, trigger, batch, commitFailure); err != nil || done == 0 {
				return err
			}
			return raiseFloor(tx, trigger, floor)
		})
		if err == nil {
			r.consumed.Add(int64(done))
		}
		switch {
		case err == nil && h.suspended:
			r.options.Logger.Error("a trigger keeps failing and has been disabled; its events wait. See SHOW TRIGGER FAILURES", "trigger", trigger)
			return done, nil
		case err == nil || commitFailure != nil || blameless(ctx, err):
			return done, err
		case len(batch) > 1:
			batch = batch[:1]
		default:
			commitFailure = blame(batch[0], err)
		}
	}
}

// runBatch takes events and runs them. If commitFailure is not nil, they fail with it instead.
func (f *firing) runBatch(ctx context.Context, trigger string, batch []*event, commitFailure error) (done int, h health, err error) {
	t := f.tx.Schema().Trigger(trigger)
	if t == nil || t.Disabled {
		return 0, h, nil
	}
	if h, err = readHealth(f.tx, trigger); err != nil {
		return 0, h, err
	}
	was, started := h, time.Now()
	for ; done < len(batch) && !h.suspended && (done == 0 || time.Since(started) < batchTime && f.tx.Memory().Used() < batchBytes()); done++ {
		e := batch[done]
		c, err := take(f.tx, e)
		if err != nil {
			return 0, h, err
		} else if c == nil {
			continue
		}
		failure := commitFailure
		if failure == nil {
			failure = f.try(c, func() error {
				return f.host.Supervise(ctx, f.tx, t, func(ctx context.Context) error { return f.run(ctx, c, t, e) })
			})
		}
		deadLettered := false
		switch {
		case failure == nil:
			h.failures = 0
		case blameless(ctx, failure), done > 0 && status.Is(failure, status.LimitExceeded): // the memory may suffice for it alone
			err = failure
		default:
			deadLettered, err = f.fail(c, t, e, failure)
		}
		if deadLettered && !t.Before {
			h.failures++
			h.suspended = h.failures >= f.options.FailureLimit
		}
		if err == nil {
			err = c.save(f.tx, f.Runner)
		}
		if err != nil {
			return 0, h, err
		}
	}
	if h != was {
		err = writeHealth(f.tx, trigger, h)
	}
	return done, h, err
}
