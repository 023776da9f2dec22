package trigger

import (
	"context"
	"encoding/hex"
	"iter"
	"slices"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl"
)

// All stands for the ids of all dead letters of a trigger.
const All = "*"

// FailureColumns names the values of a row of [Failures].
var FailureColumns = []string{"id", "trigger", "event", "failedAt", "attempts", "code", "error", "chain", "parameters"}

// Failures passes a row for each dead letter to yield, by trigger and then in the order of their events.
func Failures(tx *ddl.Tx, yield func(...value.Value) error) error {
	for _, t := range tx.Schema().Triggers {
		for e, err := range list(tx, dead, t.Name, "") {
			if err == nil {
				err = yield(value.String(e.id.String()), value.String(t.Name), e.parameters.Get("event"), value.DateTime(e.due.Time().UTC()),
					value.Int(int64(e.attempts)), value.String(e.code), value.String(e.message), texts(e.chain), e.parameters)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// Replay queues a dead letter of a trigger again, or [All], and returns how many. Each starts a
// new cascade, with all its retries.
func (r *Runner) Replay(ctx context.Context, tx *ddl.Tx, trigger, id string) (int64, error) {
	return removeFailures(ctx, tx, trigger, id, func(old *event) error {
		e := &event{id: r.nextID(tx), chain: []string{trigger}, parameters: old.parameters, due: tx.Snapshot()}
		e.root = e.id
		return (&cascade{root: e.root, fired: countsOf(e.chain), fresh: []*event{e}}).save(tx, r)
	})
}

// Discard deletes a dead letter of a trigger, or [All], and returns how many.
func (r *Runner) Discard(ctx context.Context, tx *ddl.Tx, trigger, id string) (int64, error) {
	return removeFailures(ctx, tx, trigger, id, func(*event) error { return nil })
}

func removeFailures(ctx context.Context, tx *ddl.Tx, trigger, id string, then func(*event) error) (n int64, _ error) {
	for e, err := range failuresOf(tx, trigger, id) {
		if err == nil {
			err = dead.remove(tx, e)
		}
		if err == nil {
			err = then(e)
		}
		if err == nil {
			err = context.Cause(ctx)
		}
		n++
		if err != nil {
			return 0, err
		}
	}
	if n == 0 && id != All {
		return 0, status.Errorf(status.ArgumentError, "the trigger `%s` has no dead letter %.40q. SHOW TRIGGER FAILURES lists them all", trigger, id)
	}
	return n, nil
}

func failuresOf(tx *ddl.Tx, trigger, id string) iter.Seq2[*event, error] {
	if id == All {
		return list(tx, dead, trigger, "")
	}
	raw, err := hex.DecodeString(id)
	if err != nil || len(raw) != len(eventID{}) {
		return func(func(*event, error) bool) {}
	}
	return dead.decodeAll(queueSpace(tx).Prefix(slices.Concat(dead.prefix(trigger), raw), false))
}
