package migration

import (
	"time"

	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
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
