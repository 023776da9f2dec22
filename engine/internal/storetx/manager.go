package storetx

import (
	"context"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/storage"
)

// Manager begins the transactions of one database. It is safe for concurrent use.
type Manager struct {
	Store   *storage.Store
	Catalog *ddl.Catalog
}

// Begin starts a transaction. End it with Commit or Rollback.
func (m *Manager) Begin(ctx context.Context, options storage.TxOptions) (*Tx, error) {
	stored, err := m.Store.BeginContext(ctx, options)
	if err != nil {
		return nil, err
	}
	checked, err := m.Catalog.Begin(stored)
	if err != nil {
		stored.Rollback()
		return nil, err
	}
	tx := &Tx{Tx: checked, Stored: stored}
	checked.Owner = tx
	return tx, nil
}

// optimisticAttempts is how often a statement that conflicts is run beside others before it is run alone.
func optimisticAttempts() int { return invariants.Size("storetx.optimisticAttempts", 1, 2) }

// Transact runs body in a transaction and commits it, as many times as that takes. The last attempt
// holds up the commits of all other writers, and so cannot conflict.
func (m *Manager) Transact(ctx context.Context, options storage.TxOptions, body func(*Tx) error) (storage.Timestamp, error) {
	for attempt := 0; ; attempt++ {
		options.Exclusive = attempt == optimisticAttempts()
		at, err := m.attempt(ctx, options, body)
		if options.Exclusive || !status.Is(err, status.Conflict) {
			return at, err
		}
	}
}

// TransactWithin is [Manager.Transact] for work that has a budget of its own, in bytes.
func (m *Manager) TransactWithin(ctx context.Context, budget int64, body func(*Tx) error) error {
	memory := limit.NewMemory(budget)
	_, err := m.Transact(ctx, storage.TxOptions{Memory: memory}, body)
	AssertReleased(memory)
	return err
}

// AssertReleased checks, in a build with invariants, that nothing is charged to the meter of transactions that have all ended.
func AssertReleased(memory *limit.Memory) {
	if invariants.Enabled && memory.Used() != 0 {
		invariants.Violated("a transaction has ended with %d bytes charged to its memory", memory.Used())
	}
}

func (m *Manager) attempt(ctx context.Context, options storage.TxOptions, body func(*Tx) error) (storage.Timestamp, error) {
	tx, err := m.Begin(ctx, options)
	if err != nil {
		return 0, err
	}
	defer tx.Rollback()
	if err := body(tx); err != nil {
		return 0, err
	}
	if ctx.Err() != nil {
		return 0, context.Cause(ctx)
	}
	return tx.Commit(ctx)
}
