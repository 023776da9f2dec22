package trigger

import "iter"

// mostCounted bounds the work of [Runner.Metrics], which reads what it counts.
const mostCounted = 10_000

// Metrics is how all triggers together stand.
type Metrics struct {
	// Consumed counts the events that this runner has taken off the queues.
	Consumed int64
	// Pending and Failures are as in [Status], but stop at mostCounted.
	Pending, Failures int64
	// Stopped counts the triggers that have a [Status.Problem].
	Stopped int64
}

// Metrics takes a bounded time, however long the queues are.
func (r *Runner) Metrics() (Metrics, error) {
	m := Metrics{Consumed: r.consumed.Load()}
	tx, starts, err := r.survey(false)
	if err != nil {
		return m, err
	}
	defer tx.Rollback()
	for name, start := range starts {
		h, err := readHealth(tx, name)
		if _, stalled := r.stalls.Load(name); stalled || h.suspended {
			m.Stopped++
		}
		var stored position // on a node that does not lead, only this floor rises
		if err == nil {
			stored, err = readFloor(tx, name)
		}
		if err == nil {
			err = tally(&m.Pending, list(tx, queued, name, max(start, stored)))
		}
		if err == nil {
			err = tally(&m.Failures, list(tx, dead, name, ""))
		}
		if err != nil {
			return m, err
		}
	}
	return m, nil
}

func tally(n *int64, events iter.Seq2[*event, error]) error {
	for _, err := range events {
		if err != nil || *n == mostCounted {
			return err
		}
		*n++
	}
	return nil
}
