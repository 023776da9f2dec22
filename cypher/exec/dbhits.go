package exec

import (
	"context"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
)

// countingGraph counts a hit for each record that is read or written, each list or index that is
// opened, and each entry that comes out of one.
type countingGraph struct {
	graph.Graph
	*profiler
}

type countingCursor struct {
	graph.Cursor
	*profiler
}

func (c countingCursor) Next(ids []graph.ID) (int, error) {
	n, err := c.Cursor.Next(ids)
	c.hit(n)
	return n, err
}

func (g *countingGraph) Scan(e graph.Entity, t graph.Token) graph.Cursor {
	g.hit(1)
	return countingCursor{g.Graph.Scan(e, t), g.profiler}
}

func (g *countingGraph) Seek(index *schema.Index, r graph.Range) (graph.Cursor, error) {
	g.hit(1)
	cursor, err := g.Graph.Seek(index, r)
	return countingCursor{cursor, g.profiler}, err
}

func (g *countingGraph) countEdges(before int) func([]graph.Segment, error) ([]graph.Segment, error) {
	g.hit(1)
	return func(segments []graph.Segment, err error) ([]graph.Segment, error) {
		for i := before; i < len(segments); i++ {
			g.hit(len(segments[i].Rels))
		}
		return segments, err
	}
}

func (g *countingGraph) Edges(buf []graph.Segment, node graph.ID, dir graph.Direction, t graph.Token) ([]graph.Segment, error) {
	return g.countEdges(len(buf))(g.Graph.Edges(buf, node, dir, t))
}

func (g *countingGraph) EdgesBetween(buf []graph.Segment, node, peer graph.ID, dir graph.Direction, t graph.Token) ([]graph.Segment, error) {
	return g.countEdges(len(buf))(g.Graph.EdgesBetween(buf, node, peer, dir, t))
}

func (g *countingGraph) CountEdges(nodes []graph.ID, dir graph.Direction, t graph.Token) (int64, error) {
	g.hit(len(nodes))
	return g.Graph.CountEdges(nodes, dir, t)
}

func (g *countingGraph) SearchText(ctx context.Context, index *schema.Index, q graph.TextQuery) ([]graph.Hit, error) {
	hits, err := g.Graph.SearchText(ctx, index, q)
	g.hit(1 + len(hits))
	return hits, err
}

func (g *countingGraph) SearchVector(ctx context.Context, index *schema.Index, q graph.VectorQuery) ([]graph.Hit, error) {
	hits, err := g.Graph.SearchVector(ctx, index, q)
	g.hit(1 + len(hits))
	return hits, err
}

func (g *countingGraph) Exists(e graph.Entity, id graph.ID) (bool, error) {
	g.hit(1)
	return g.Graph.Exists(e, id)
}

func (g *countingGraph) Labels(node graph.ID) ([]graph.Token, error) {
	g.hit(1)
	return g.Graph.Labels(node)
}

func (g *countingGraph) HasLabel(node graph.ID, label graph.Token) (bool, error) {
	g.hit(1)
	return g.Graph.HasLabel(node, label)
}

func (g *countingGraph) Rel(rel graph.ID) (graph.Rel, error) {
	g.hit(1)
	return g.Graph.Rel(rel)
}

func (g *countingGraph) Property(e graph.Entity, id graph.ID, key graph.Token) (value.Value, error) {
	g.hit(1)
	return g.Graph.Property(e, id, key)
}

func (g *countingGraph) Properties(e graph.Entity, id graph.ID) ([]graph.Property, error) {
	g.hit(1)
	return g.Graph.Properties(e, id)
}

func (g *countingGraph) PropertyOfEach(e graph.Entity, ids []graph.ID, key graph.Token, values []value.Value) error {
	g.hit(len(ids))
	return g.Graph.PropertyOfEach(e, ids, key, values)
}

func (g *countingGraph) LabelsOfEach(nodes []graph.ID, labels [][]graph.Token) error {
	g.hit(len(nodes))
	return g.Graph.LabelsOfEach(nodes, labels)
}

func (g *countingGraph) TypeOfEach(rels []graph.ID, types []graph.Token) error {
	g.hit(len(rels))
	return g.Graph.TypeOfEach(rels, types)
}

func (g *countingGraph) RelOfEach(ids []graph.ID, rels []graph.Rel) error {
	g.hit(len(ids))
	return g.Graph.RelOfEach(ids, rels)
}

func (g *countingGraph) CountNodes(label graph.Token) (int64, error) {
	g.hit(1)
	return g.Graph.CountNodes(label)
}

func (g *countingGraph) CountRels(from, relType, to graph.Token) (int64, error) {
	g.hit(1)
	return g.Graph.CountRels(from, relType, to)
}

func (g *countingGraph) CreateNode(labels []graph.Token, properties []graph.Property) (graph.ID, error) {
	g.hit(1)
	return g.Graph.CreateNode(labels, properties)
}

func (g *countingGraph) CreateRel(rel graph.Rel, properties []graph.Property) (graph.ID, error) {
	g.hit(1)
	return g.Graph.CreateRel(rel, properties)
}

func (g *countingGraph) SetProperty(e graph.Entity, id graph.ID, key graph.Token, v value.Value) (bool, error) {
	g.hit(1)
	return g.Graph.SetProperty(e, id, key, v)
}

func (g *countingGraph) SetLabel(node graph.ID, label graph.Token, present bool) (bool, error) {
	g.hit(1)
	return g.Graph.SetLabel(node, label, present)
}

func (g *countingGraph) Delete(e graph.Entity, id graph.ID) (bool, error) {
	g.hit(1)
	return g.Graph.Delete(e, id)
}
