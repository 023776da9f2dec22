package ddl

import (
	"context"
	"iter"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/storage"
)

// The reads of the graph are those of the embedded storage.Reader.

// Memory is that of [storage.Tx].
func (tx *Tx) Memory() *limit.Memory { return tx.stored.Memory() }

// Mark is that of [storage.Tx].
func (tx *Tx) Mark() storage.Mark { return tx.stored.Mark() }

// ChangesSince is that of [storage.Tx].
func (tx *Tx) ChangesSince(m storage.Mark) iter.Seq[storage.Change] { return tx.stored.ChangesSince(m) }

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
