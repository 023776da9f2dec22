package ddl

import (
	"context"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/ddl/internal/enforce"
	"github.com/settdb/sett/ddl/internal/validtime"
	"github.com/settdb/sett/indexes/host"
	"github.com/settdb/sett/storage"
)

// Tx is a transaction under a schema. One goroutine uses it at a time.
//
// It embeds only the half of the storage transaction that reads, and hands out no more of it. So a write is reachable only if
// this package spells it out, as write.go does with the rules of the schema.
type Tx struct {
	*storage.Reader

	// Observer belongs to the catalog's [TriggerRunner].
	Observer CommitObserver
	// Owner belongs to whoever began the transaction, who finds its own state by it when the catalog calls back.
	Owner any

	stored  *storage.Tx
	catalog *Catalog

	// A write passes through enforcer, then time, then stored. Both have the rules of version: see setVersion.
	version  *version
	enforcer enforce.Tx
	time     validtime.Tx

	hosted  *host.Tx     // nil until an index is needed
	checked storage.Mark // the changes before it have passed Settle
}

// The executor uses all of this through graph.Graph, and looks for no further interface.
var (
	_ graph.Graph     = (*Tx)(nil)
	_ validtime.Outer = (*Tx)(nil)
)

func newTx(c *Catalog, stored *storage.Tx, v *version) *Tx {
	tx := &Tx{Reader: &stored.Reader, stored: stored, catalog: c, version: v, time: validtime.Begin(stored, v.time)}
	tx.enforcer = enforce.Begin(stored, &tx.time, v.rules)
	return tx
}

// setVersion gives the transaction another schema.
func (tx *Tx) setVersion(v *version) {
	tx.version = v
	tx.enforcer.SetRules(v.rules)
	tx.time.SetRules(v.time)
}

// Schema returns the schema as the transaction sees it, with its own changes.
func (tx *Tx) Schema() *schema.Schema { return tx.version.schema }

func (tx *Tx) indexes() *host.Tx {
	if tx.hosted == nil {
		tx.hosted = tx.catalog.host.Begin(tx.stored, tx.Schema())
	}
	return tx.hosted
}

// Validate checks one entity, as it is now, against the types and constraints. If the caller undoes
// the write that it refuses, the transaction can go on.
func (tx *Tx) Validate(e graph.Entity, id graph.ID) error {
	err := tx.enforcer.Validate(e, id)
	if err != nil || !tx.Schema().HasIndexes() {
		return err
	}
	return tx.indexes().Validate(e, id)
}

// EndStatement settles all that was written since the last call, and fires its triggers.
func (tx *Tx) EndStatement(ctx context.Context) error {
	since := tx.checked
	if err := tx.Settle(ctx); err != nil || len(tx.Schema().Triggers) == 0 || since == tx.checked || tx.catalog.triggers == nil {
		return err
	}
	return tx.catalog.triggers.Fire(ctx, tx, since)
}

// Settle checks all that was written since the last call: that no deleted node has
// relationships, and that types and constraints hold. It also brings the indexes up to date.
func (tx *Tx) Settle(ctx context.Context) error {
	defer tx.time.Reset()
	if tx.Mark() == tx.checked {
		return nil
	}
	if err := tx.time.CloseVersions(ctx); err != nil {
		return err
	}
	if err := tx.stored.CheckDeleted(); err != nil {
		return err
	}
	if err := tx.enforcer.Finish(ctx, tx.checked); err != nil {
		return err
	}
	if tx.Schema().HasIndexes() {
		if err := tx.indexes().Finish(); err != nil {
			return err
		}
	}
	tx.checked = tx.Mark()
	return nil
}

// Savepoint notes the writes so far, for [Tx.Revert].
func (tx *Tx) Savepoint() storage.Savepoint { return tx.stored.Savepoint() }

// Revert undoes all that was written since a savepoint, even after an error from [Tx.Settle]. The savepoint
// must be from between two statements, and the schema must not have changed since.
func (tx *Tx) Revert(sp storage.Savepoint) {
	tx.stored.Revert(sp)
	tx.time.Reset()
	tx.checked = sp.Mark
	if tx.hosted != nil {
		tx.hosted.Rewind(sp.Mark)
	}
}

// Commit ends the last statement if need be, and commits. It ends the transaction whatever the outcome.
func (tx *Tx) Commit(ctx context.Context) (storage.Timestamp, error) {
	defer tx.Rollback()
	if !tx.ReadOnly() {
		if err := tx.EndStatement(ctx); err != nil {
			return 0, err
		}
	}
	if tx.Observer != nil {
		defer tx.Observer.Committing()()
	}
	at, err := tx.stored.Commit(ctx)
	if err == nil && tx.hosted != nil {
		tx.hosted.End(true)
	}
	return at, err
}

// Rollback discards the transaction's changes to data and schema. It does nothing once it has ended.
func (tx *Tx) Rollback() {
	tx.stored.Rollback()
	if tx.hosted != nil {
		tx.hosted.End(false)
	}
}
