package trigger

import (
	"context"
	"fmt"
	"iter"

	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/storage"
)

// Status is how a trigger stands.
type Status struct {
	// Pending counts its events that wait, and Failures its dead letters.
	Pending, Failures int64
	// Suspended is set if it has failed so often that it runs no event until it is enabled.
	Suspended bool
	// Problem says why its events do not run, or is empty.
	Problem string
}

// Statuses returns how each trigger stands now.
func (r *Runner) Statuses(ctx context.Context) (map[string]Status, error) {
	tx, starts, err := r.survey(false)
	if err != nil {
		return nil, err
	}
	defer tx.Rollback()
	all := map[string]Status{}
	for name, start := range starts {
		h, err := readHealth(tx, name)
		s := Status{Suspended: h.suspended}
		if err == nil {
			s.Pending, err = count(ctx, list(tx, queued, name, start))
		}
		if err == nil {
			s.Failures, err = count(ctx, list(tx, dead, name, ""))
		}
		if err != nil {
			return nil, err
		}
		if h.suspended {
			s.Problem = fmt.Sprintf("it was disabled because %d events in a row failed. New events wait. Mend it, then ALTER TRIGGER ... ENABLE", h.failures)
		} else if why, stalled := r.stalls.Load(name); stalled {
			s.Problem = why.(string)
		}
		all[name] = s
	}
	return all, nil
}

func count(ctx context.Context, events iter.Seq2[*event, error]) (n int64, _ error) {
	for _, err := range events {
		if err == nil {
			err = context.Cause(ctx)
		}
		n++
		if err != nil {
			return 0, err
		}
	}
	return n, nil
}

// Await returns once every cascade that began before the call has ended, but for the events of disabled triggers.
func (r *Runner) Await(ctx context.Context) error {
	for called := storage.Timestamp(0); ; {
		progressed := *r.progressed.Load()
		tx, starts, err := r.survey(false)
		if err != nil {
			return err
		}
		if called == 0 {
			called = tx.Snapshot()
		}
		waits, err := anyWaits(tx, starts, called)
		tx.Rollback()
		if err != nil || !waits {
			return err
		}
		select {
		case <-progressed:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

func anyWaits(tx *ddl.Tx, starts map[string]position, committedBy storage.Timestamp) (bool, error) {
	for _, t := range tx.Schema().Triggers {
		if h, err := readHealth(tx, t.Name); err != nil {
			return false, err
		} else if t.Disabled || h.suspended {
			continue
		}
		for e, err := range list(tx, queued, t.Name, starts[t.Name]) {
			if err != nil || e.root.snapshot() < committedBy {
				return true, err
			}
		}
	}
	return false, nil
}
