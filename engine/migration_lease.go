package engine

import (
	"time"

	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// The lease is two keys, so that serializability does the fencing.
//
// Invariants:
//
//  1. Whatever changes the history reads who has the lease. So it conflicts with a takeover, and a former
//     holder cannot commit, whatever the clocks say.
//  2. Only a takeover reads the expiry, and a renewal writes nothing else. So renewals do not conflict with
//     the long transaction of a file, but do with a takeover.
type lease struct {
	Holder       string `json:"holder"`
	Milliseconds int64  `json:"milliseconds"`
}

const longestLease = 24 * time.Hour

func (l lease) expiry(now time.Time) time.Time {
	return now.Add(time.Duration(l.Milliseconds) * time.Millisecond)
}

func (m migrations) acquire(args []value.Value, yield procedure.Yield) error {
	wanted := lease{args[0].Text(), args[1].Int()}
	if wanted.Milliseconds < 1 || wanted.Milliseconds > longestLease.Milliseconds() {
		return status.Errorf(status.ArgumentError, "a lease lasts from 1 to %d milliseconds, not %d", longestLease.Milliseconds(), wanted.Milliseconds)
	}
	var held lease
	var expiry time.Time
	err := m.get(leaseKey, &held)
	if err == nil {
		err = m.get(expiryKey, &expiry)
	}
	if err == nil && (held.Holder == "" || held.Holder == wanted.Holder || !m.now.Before(expiry)) {
		held, expiry = wanted, wanted.expiry(m.now)
		if err = m.put(leaseKey, held); err == nil {
			err = m.put(expiryKey, expiry)
		}
	}
	if err != nil {
		return err
	}
	return yield(value.String(held.Holder), value.DateTime(expiry))
}

// renew also extends a lease that has run out, as long as nobody has taken it.
func (m migrations) renew(args []value.Value, _ procedure.Yield) error {
	var held lease
	if err := m.get(leaseKey, &held); err != nil {
		return err
	}
	if held.Holder != args[0].Text() {
		return status.Errorf(status.MigrationLeaseLost, "%.100s does not have the lease on migrations: it may have run out and been taken. "+
			"Run the command again, with a longer --lease if this repeats", args[0])
	}
	return m.put(expiryKey, held.expiry(m.now))
}

func (m migrations) release(args []value.Value, _ procedure.Yield) error {
	var held lease
	if err := m.get(leaseKey, &held); err != nil || held.Holder != args[0].Text() {
		return err
	}
	return m.space.Delete([]byte(leaseKey))
}

// exclusiveIdleTime bounds how long a client that has died can hold up all writers.
const exclusiveIdleTime = 10 * time.Second

// excludeWriters exchanges an explicit transaction that has done nothing yet for an exclusive one.
func excludeWriters(env procedure.Env, _ []value.Value, _ procedure.Yield) error {
	x := executionOf(env.Context)
	t, parts := x.explicit, x.stmt.Query.Parts
	_, direct := parts[0][0].(*syntax.CallProcedure)
	if t == nil || t.uses > 1 || x.nesting > 0 || len(parts) > 1 || len(parts[0]) > 1 || !direct {
		return status.Errorf(status.ForbiddenDueToTransactionType, "CALL db.migrations.excludeWriters() must be the whole first statement of an explicit transaction")
	}
	exclusive, err := x.db.transactions.Begin(env.Context, storage.TxOptions{Exclusive: true, Memory: x.activity.Memory})
	if err != nil {
		return err
	}
	t.tx.Rollback()
	t.tx, x.tx, t.exclusive = exclusive, exclusive, true
	return nil
}
