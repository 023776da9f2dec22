package ddl

import (
	"context"
	"iter"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// Reads are the hottest path there is. Each goes to the storage transaction by one direct call, and allocates nothing here.

// Token implements [graph.Names].
func (tx *Tx) Token(ns graph.Namespace, name string) graph.Token { return tx.stored.Token(ns, name) }

// Name implements [graph.Names].
func (tx *Tx) Name(ns graph.Namespace, t graph.Token) string { return tx.stored.Name(ns, t) }

// AllNames implements [graph.Names].
func (tx *Tx) AllNames(ns graph.Namespace) []string { return tx.stored.AllNames(ns) }

// ReadOnly implements [graph.Reader].
func (tx *Tx) ReadOnly() bool { return tx.stored.ReadOnly() }

// Exists implements [graph.Reader].
func (tx *Tx) Exists(e graph.Entity, id graph.ID) (bool, error) { return tx.stored.Exists(e, id) }

// Labels implements [graph.Reader].
func (tx *Tx) Labels(node graph.ID) ([]graph.Token, error) { return tx.stored.Labels(node) }

// HasLabel implements [graph.Reader].
func (tx *Tx) HasLabel(node graph.ID, label graph.Token) (bool, error) {
	return tx.stored.HasLabel(node, label)
}

// Rel implements [graph.Reader].
func (tx *Tx) Rel(rel graph.ID) (graph.Rel, error) { return tx.stored.Rel(rel) }

// Property implements [graph.Reader].
func (tx *Tx) Property(e graph.Entity, id graph.ID, key graph.Token) (value.Value, error) {
	return tx.stored.Property(e, id, key)
}

// Properties implements [graph.Reader].
func (tx *Tx) Properties(e graph.Entity, id graph.ID) ([]graph.Property, error) {
	return tx.stored.Properties(e, id)
}

// Scan implements [graph.Reader].
func (tx *Tx) Scan(e graph.Entity, labelOrType graph.Token) graph.Cursor {
	return tx.stored.Scan(e, labelOrType)
}

// Edges implements [graph.Reader].
func (tx *Tx) Edges(buf []graph.Segment, node graph.ID, dir graph.Direction, relType graph.Token) ([]graph.Segment, error) {
	return tx.stored.Edges(buf, node, dir, relType)
}

// EdgesBetween implements [graph.Reader].
func (tx *Tx) EdgesBetween(buf []graph.Segment, node, peer graph.ID, dir graph.Direction, relType graph.Token) ([]graph.Segment, error) {
	return tx.stored.EdgesBetween(buf, node, peer, dir, relType)
}

// CountEdges implements [graph.Reader].
func (tx *Tx) CountEdges(nodes []graph.ID, dir graph.Direction, relType graph.Token) (int64, error) {
	return tx.stored.CountEdges(nodes, dir, relType)
}

// PrefetchEdges implements [graph.Reader].
func (tx *Tx) PrefetchEdges(nodes []graph.ID, dir graph.Direction, relType graph.Token, peers bool) uint64 {
	return tx.stored.PrefetchEdges(nodes, dir, relType, peers)
}

// PrefetchRecords implements [graph.Reader].
func (tx *Tx) PrefetchRecords(e graph.Entity, ids []graph.ID) uint64 {
	return tx.stored.PrefetchRecords(e, ids)
}

// CountNodes implements [graph.Reader].
func (tx *Tx) CountNodes(label graph.Token) (int64, error) { return tx.stored.CountNodes(label) }

// CountRels implements [graph.Reader].
func (tx *Tx) CountRels(from, relType, to graph.Token) (int64, error) {
	return tx.stored.CountRels(from, relType, to)
}

// Snapshot is that of [storage.Tx].
func (tx *Tx) Snapshot() storage.Timestamp { return tx.stored.Snapshot() }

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
