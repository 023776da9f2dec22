package trigger

import (
	"sync"

	"github.com/settdb/sett/ddl"
)

// cursors knows where the events of each queue start. The keys of those that are done stay in the store for as
// long as its history, and a listing from the start would step over them all.
//
// An event's position is chosen before its commit, so one can appear behind any that has been listed.
//
// Invariants:
//
//  1. No event in the newest snapshot is before both its queue's floor and every addition that is committing.
//     A queue that has no floor yet starts at the stored one, which lags, and is behind every open transaction.
//  2. A snapshot for a listing is taken under mu, so 1 holds for that snapshot.
//  3. Only the worker raises a floor, and not above any addition that has ended since it took its snapshot.
type cursors struct {
	mu         sync.Mutex
	floors     map[string]position
	committing map[*additions]struct{}
	recent     lows // of the additions that have ended since the worker's snapshot
}

// lows holds the lowest of some positions in each queue.
type lows map[string]position

func (l *lows) note(trigger string, p position) {
	if *l == nil {
		*l = lows{}
	}
	(*l)[trigger] = min(l.of(trigger), p)
}

func (l *lows) of(trigger string) position {
	if p, ok := (*l)[trigger]; ok {
		return p
	}
	return end
}

// additions is what one transaction adds to the queues.
type additions struct {
	lows
	runner *Runner
}

func (r *Runner) additionsOf(tx *ddl.Tx) *additions {
	if tx.Observer == nil {
		tx.Observer = &additions{runner: r}
	}
	return tx.Observer.(*additions)
}

// Committing implements [ddl.CommitObserver].
func (a *additions) Committing() (ended func()) {
	c := &a.runner.cursors
	c.mu.Lock()
	defer c.mu.Unlock()
	c.committing[a] = struct{}{}
	return func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		delete(c.committing, a)
		for trigger, p := range a.lows {
			c.recent.note(trigger, p)
			if p < c.floors[trigger] {
				c.floors[trigger] = p
			}
		}
		select {
		case a.runner.wake <- struct{}{}:
		default:
		}
	}
}

// survey returns the newest snapshot, and where in it the queue of each of its triggers starts. The worker
// passes claim, and may then advance.
func (r *Runner) survey(claim bool) (*ddl.Tx, map[string]position, error) {
	c := &r.cursors
	c.mu.Lock()
	defer c.mu.Unlock()
	tx, err := r.host.Snapshot()
	if err != nil {
		return nil, nil, err
	}
	starts := map[string]position{}
	for _, t := range tx.Schema().Triggers {
		floor, known := c.floors[t.Name]
		if !known {
			if floor, err = readFloor(tx, t.Name); err != nil {
				tx.Rollback()
				return nil, nil, err
			}
			c.floors[t.Name] = floor
		}
		starts[t.Name] = floor
		for a := range c.committing {
			starts[t.Name] = min(starts[t.Name], a.of(t.Name))
		}
	}
	if claim {
		c.recent = nil
		for trigger := range c.floors {
			if _, exists := starts[trigger]; !exists {
				delete(c.floors, trigger)
			}
		}
	}
	return tx, starts, nil
}

// advance says that of the events in the worker's snapshot, none is left before a position. It returns the new floor.
func (c *cursors) advance(trigger string, to position) position {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.floors[trigger] = min(to, c.recent.of(trigger))
	return c.floors[trigger]
}
