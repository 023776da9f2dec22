package ddl

import (
	"context"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/indexes/host"
	"github.com/settdb/sett/storage"
)

// Tx is a transaction under a schema. One goroutine uses it at a time.
type Tx struct {
	*storage.Tx
	// Observer belongs to the catalog's [TriggerRunner].
	Observer CommitObserver

	catalog *Catalog
	version *version

	hosted  *host.Tx     // nil until an index is needed
	checked storage.Mark // the changes before it have passed Settle
	// prebuilt is the index that the one command of this transaction creates, if it is built already.
	prebuilt *host.Build
	// sketching is set in the transaction of a [Sketch].
	sketching bool

	drafts  map[graph.ID]*draft // the temporal nodes that the statement has written
	instant storage.Timestamp   // the moment of the statement's versions; 0 until there is one
}

var _ graph.Graph = (*Tx)(nil)

// Schema returns the schema as the transaction sees it, with its own changes.
func (tx *Tx) Schema() *schema.Schema { return tx.version.schema }

func (tx *Tx) indexes() *host.Tx {
	if tx.hosted == nil {
		tx.hosted = tx.catalog.host.Begin(tx.Tx, tx.Schema())
	}
	return tx.hosted
}

// Seek implements [graph.Indexes].
func (tx *Tx) Seek(index *schema.Index, r graph.Range) (graph.Cursor, error) {
	return tx.indexes().Seek(index, r)
}

// SearchText implements [graph.Indexes].
func (tx *Tx) SearchText(ctx context.Context, index *schema.Index, q graph.TextQuery) ([]graph.Hit, error) {
	return tx.indexes().SearchText(ctx, index, q)
}

// SearchVector implements [graph.Indexes].
func (tx *Tx) SearchVector(ctx context.Context, index *schema.Index, q graph.VectorQuery) ([]graph.Hit, error) {
	return tx.indexes().SearchVector(ctx, index, q)
}

// VectorFacts implements [graph.Indexes].
func (tx *Tx) VectorFacts(ctx context.Context, index *schema.Index) (graph.VectorFacts, error) {
	return tx.indexes().VectorFacts(ctx, index)
}

// Validate checks one entity, as it is now, against the types and constraints. If the caller undoes
// the write that it refuses, the transaction can go on.
func (tx *Tx) Validate(e graph.Entity, id graph.ID) error {
	state, err := tx.State(e, id)
	if err == nil {
		err = tx.enforce(storage.Change{Entity: e, ID: id, After: state}, true)
	}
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
	defer func() { tx.drafts, tx.instant = nil, 0 }()
	if tx.Mark() == tx.checked {
		return nil
	}
	if err := tx.closeVersions(ctx); err != nil {
		return err
	}
	if err := tx.CheckDeleted(); err != nil {
		return err
	}
	if !tx.version.rules.empty() {
		var pace pacer
		for c := range tx.ChangesSince(tx.checked) {
			if err := pace.check(ctx); err != nil {
				return err
			}
			if err := tx.enforce(c, false); err != nil {
				return err
			}
		}
	}
	if err := tx.followBlobs(); err != nil {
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
	at, err := tx.Tx.Commit(ctx)
	if err == nil && tx.hosted != nil {
		tx.hosted.End(true)
	}
	return at, err
}

// Rollback discards the transaction's changes to data and schema. It does nothing once it has ended.
func (tx *Tx) Rollback() {
	if tx.Tx.Rollback(); tx.hosted != nil {
		tx.hosted.End(false)
	}
}

// pacer looks at a context now and then in a long loop.
type pacer uint

func (p *pacer) check(ctx context.Context) error {
	if *p++; *p%1024 != 0 || ctx.Err() == nil {
		return nil
	}
	return status.Of(context.Cause(ctx))
}
