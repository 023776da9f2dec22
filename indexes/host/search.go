package host

import (
	"context"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
)

// Seek implements graph.Indexes.
func (t *Tx) Seek(ix *schema.Index, r graph.Range) (graph.Cursor, error) {
	b, err := t.find(ix, schema.BTree)
	if err != nil {
		return nil, err
	}
	return t.trees.Seek(b.tree, r)
}

// SearchText implements graph.Indexes.
func (t *Tx) SearchText(ctx context.Context, ix *schema.Index, q graph.TextQuery) ([]graph.Hit, error) {
	b, err := t.find(ix, schema.Text)
	if err != nil {
		return nil, err
	}
	return t.derived.SearchText(ctx, b.derived, q)
}

// SearchVector implements graph.Indexes.
func (t *Tx) SearchVector(ctx context.Context, ix *schema.Index, q graph.VectorQuery) ([]graph.Hit, error) {
	b, err := t.find(ix, schema.Vector)
	if err != nil {
		return nil, err
	}
	return t.derived.SearchVector(ctx, b.derived, q)
}

// VectorFacts implements graph.Indexes.
func (t *Tx) VectorFacts(ctx context.Context, ix *schema.Index) (graph.VectorFacts, error) {
	b, err := t.find(ix, schema.Vector)
	if err != nil {
		return graph.VectorFacts{}, err
	}
	return t.derived.VectorFacts(ctx, b.derived)
}

func (t *Tx) find(ix *schema.Index, kind schema.IndexKind) (index, error) {
	for _, b := range t.indexes {
		if b.ID == ix.ID && b.Kind == kind {
			return b, b.Missing
		}
	}
	return index{}, status.Errorf(status.IndexNotFound, "this transaction has no %s index `%s`", kind, ix.Name)
}
