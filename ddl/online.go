package ddl

import (
	"context"
	"sync/atomic"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl/internal/scan"
	"github.com/settdb/sett/indexes/host"
	"github.com/settdb/sett/storage"
)

// build is an index that is being built online, as SHOW INDEXES reports it.
type build struct {
	index *schema.Index
	total int64 // the entities of its target when it began
	done  atomic.Int64
}

// Execute runs a command in a transaction of its own, which never fails with a conflict and has no
// memory limit. An index is built while others read and write; they wait only while it takes in their
// last changes and commits. It is usable on return, and a crash before that leaves nothing of it.
func (c *Catalog) Execute(ctx context.Context, cmd syntax.SchemaCommand, params map[string]value.Value) (Changes, storage.Timestamp, error) {
	b, err := c.planBuild(ctx, cmd, params)
	if err != nil {
		return Changes{}, 0, status.Of(err).At(cmd.Pos())
	}
	if b == nil {
		changes, at, err := c.attempt(ctx, storage.TxOptions{}, nil, cmd, params)
		if !status.Is(err, status.Conflict) {
			return changes, at, err
		}
		return c.attempt(ctx, storage.TxOptions{Exclusive: true}, nil, cmd, params)
	}
	c.builds.Store(b, nil)
	defer c.builds.Delete(b)
	built, err := c.host.Build(ctx, b.index, b.done.Store)
	if err != nil {
		return Changes{}, 0, status.Of(err).At(cmd.Pos())
	}
	defer built.Abort()
	return c.attempt(ctx, storage.TxOptions{Exclusive: true}, built, cmd, params)
}

// planBuild returns the index that a command would create now, or nil.
func (c *Catalog) planBuild(ctx context.Context, cmd syntax.SchemaCommand, params map[string]value.Value) (*build, error) {
	tx, err := c.begin(ctx, storage.TxOptions{ReadOnly: true})
	if err != nil {
		return nil, err
	}
	defer tx.Rollback()
	planner, b := &command{Tx: tx, ctx: ctx, params: params}, new(build)
	switch cmd := cmd.(type) {
	case *syntax.CreateIndex:
		b.index, err = planner.planIndex(cmd)
	case *syntax.CreateConstraint:
		_, b.index, err = planner.planConstraint(cmd)
	}
	if err != nil || b.index == nil {
		return nil, err
	}
	switch token := scan.Token(tx, b.index.Target); {
	case token == graph.NoToken:
	case b.index.Target.Edge:
		b.total, err = tx.CountRels(graph.NoToken, token, graph.NoToken)
	default:
		b.total, err = tx.CountNodes(token)
	}
	return b, err
}

func (c *Catalog) attempt(ctx context.Context, opts storage.TxOptions, built *host.Build, cmd syntax.SchemaCommand, params map[string]value.Value) (Changes, storage.Timestamp, error) {
	tx, err := c.begin(ctx, opts)
	if err != nil {
		return Changes{}, 0, err
	}
	defer tx.Rollback()
	changes, err := (&command{Tx: tx, ctx: ctx, params: params, prebuilt: built}).execute(cmd)
	if err != nil {
		return Changes{}, 0, err
	}
	at, err := tx.Commit(ctx)
	if err != nil {
		return Changes{}, 0, err
	}
	return changes, at, nil
}
