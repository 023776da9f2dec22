package engine

import (
	"cmp"
	"context"
	"runtime/debug"
	"time"

	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/engine/internal/plancache"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/engine/internal/trigger"
	"github.com/settdb/sett/storage"
)

// triggerRole is what every body may do, whoever created or fired it. Both have at least these rights, so
// neither gains any through the other, and a trigger goes on working when its author is gone.
const triggerRole = access.Editor

// triggerHost implements [trigger.Host].
type triggerHost struct{ db *DB }

func (db *DB) newTriggerRunner() *trigger.Runner {
	return trigger.New(triggerHost{db}, trigger.Options{FailureLimit: db.options.Limits.TriggerFailures, Clock: time.Now, Logger: db.options.Logger})
}

func (h triggerHost) statement(body string) (*plancache.Statement, error) {
	s, err := h.db.plans.Prepare(body)
	switch {
	case err != nil:
		return nil, err
	case s.Checked == nil || s.Checked.Batched:
		return nil, status.Errorf(status.SemanticError, "the body of a trigger is a query in one transaction, so it cannot have IN TRANSACTIONS")
	case !triggerRole.Includes(s.Needs.Role):
		return nil, status.Errorf(status.Forbidden, "a trigger runs with the role %s, and so may not %s", triggerRole, s.Needs.To)
	}
	return s, nil
}

func (h triggerHost) Prepare(body string) (*check.Query, error) {
	s, err := h.statement(body)
	if err != nil {
		return nil, err
	}
	return s.Checked, nil
}

func (h triggerHost) Run(ctx context.Context, tx *ddl.Tx, t *schema.Trigger, parameters map[string]value.Value) (err error) {
	defer func() {
		if r := recover(); r != nil {
			h.db.options.Logger.Error("the body of a trigger panicked", "trigger", t.Name, "panic", r, "stack", string(debug.Stack()))
			err = status.Errorf(status.UnknownError, "the body met a fault in the server, or in a function added to it: %v", r)
		}
	}()
	x := &execution{db: h.db, tx: storetx.Of(tx), started: time.Now(), running: true, triggered: true}
	// A body that panics may not give back what it held, and its transaction goes on. So it gets a meter that ends with it.
	x.activity = &activity.Activity{Memory: limit.NewMemory(h.db.options.Limits.QueryMemory), Started: x.started}
	inherited := tx.Memory().Used()
	if err := x.activity.Memory.Grow(inherited); err != nil {
		return err
	}
	x.ctx = context.WithValue(access.With(ctx, principalOfTrigger(t)), executionKey{}, x)
	if x.stmt, err = h.statement(t.Body); err != nil {
		return err
	}
	program, err := x.program(x.stmt)
	if err != nil {
		return err
	}
	_, err = program.Run(x.env(tx, parameters), func([]value.Value) error { return nil })
	x.activity.Memory.Shrink(inherited)
	x.activity.AssertReleased()
	x.record(err != nil) // so that the advisor knows which indexes bodies use, and which they lack
	return cmp.Or(err, x.poisoned)
}

// principalOfTrigger has a colon in its name, which no user can have.
func principalOfTrigger(t *schema.Trigger) *access.Principal {
	return &access.Principal{Name: "trigger:" + t.Name, Roles: []access.Role{triggerRole}}
}

func (h triggerHost) Supervise(ctx context.Context, tx *ddl.Tx, t *schema.Trigger, run func(context.Context) error) error {
	a := &activity.Activity{Owner: principalOfTrigger(t), Memory: tx.Memory()}
	if err := h.db.activities.Enter(a, 0); err != nil {
		return err
	}
	defer h.db.activities.Leave(a, nil)
	ctx, finish := a.Run(ctx, t.Body, h.db.options.Limits.StatementTime)
	defer finish()
	return run(ctx)
}

func (h triggerHost) Snapshot() (*ddl.Tx, error) {
	tx, err := h.db.transactions.Begin(context.Background(), storage.TxOptions{ReadOnly: true})
	if err != nil {
		return nil, err
	}
	return tx.Tx, nil
}

func (h triggerHost) Transact(ctx context.Context, body func(*ddl.Tx) error) error {
	return h.db.transactions.TransactWithin(ctx, h.db.options.Limits.QueryMemory, func(tx *storetx.Tx) error { return body(tx.Tx) })
}

func (h triggerHost) OldestSnapshot() storage.Timestamp { return h.db.store.OldestSnapshot() }

func (triggerHost) User(ctx context.Context) string { return access.Of(ctx).NameOrEmpty() }

func (db *DB) checkTriggers(ctx context.Context) ([]string, error) {
	tx, err := triggerHost{db}.Snapshot()
	if err != nil {
		return nil, err
	}
	defer tx.Rollback()
	return trigger.Check(ctx, tx, maxNesting)
}
