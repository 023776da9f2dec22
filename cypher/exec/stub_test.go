package exec

import (
	"slices"
	"testing"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// stubGraph has only what a scan and a hop need. The tests of answers are in cypher/fuzz, on the real
// engine. Those here look at how the executor treats a graph, or give it one that breaks its contract.
type stubGraph struct {
	graph.Graph
	// outgoing holds the one segment of each node, by id.
	outgoing []graph.Segment
}

func (g *stubGraph) ReadOnly() bool { return true }

func (g *stubGraph) Token(graph.Namespace, string) graph.Token { return 1 }

func (g *stubGraph) Scan(graph.Entity, graph.Token) graph.Cursor {
	return &stubCursor{end: graph.ID(len(g.outgoing))}
}

func (g *stubGraph) Edges(buf []graph.Segment, node graph.ID, _ graph.Direction, _ graph.Token) ([]graph.Segment, error) {
	return append(buf, g.outgoing[node]), nil
}

// EdgesBetween does not cut the segment down, so it keeps its contract only where a node has one peer.
func (g *stubGraph) EdgesBetween(buf []graph.Segment, node, _ graph.ID, dir graph.Direction, t graph.Token) ([]graph.Segment, error) {
	return g.Edges(buf, node, dir, t)
}

func (g *stubGraph) Property(_ graph.Entity, id graph.ID, _ graph.Token) (value.Value, error) {
	return value.Int(int64(id)), nil
}

func (g *stubGraph) PropertyOfEach(_ graph.Entity, ids []graph.ID, _ graph.Token, values []value.Value) error {
	for i, id := range ids {
		values[i] = value.Int(int64(id))
	}
	return nil
}

func (g *stubGraph) Exists(graph.Entity, graph.ID) (bool, error) { return true, nil }

func (g *stubGraph) PrefetchEdges([]graph.ID, graph.Direction, graph.Token, bool) uint64 { return 0 }

func (g *stubGraph) PrefetchRecords(graph.Entity, []graph.ID) uint64 { return 0 }

type stubCursor struct{ next, end graph.ID }

func (c *stubCursor) Next(ids []graph.ID) (n int, _ error) {
	for ; n < len(ids) && c.next < c.end; n++ {
		ids[n] = c.next
		c.next++
	}
	return n, nil
}

func (c *stubCursor) Close() {}

// completeGraph has a relationship from each of n nodes to each.
func completeGraph(n int) *stubGraph {
	g := &stubGraph{}
	for from := range n {
		s := graph.Segment{Type: 1, Direction: graph.Outgoing}
		for to := range n {
			s.Peers = append(s.Peers, graph.ID(to))
			s.Rels = append(s.Rels, graph.ID(from*n+to))
		}
		g.outgoing = append(g.outgoing, s)
	}
	return g
}

// denseStatistics makes the planner start from a scan of nodes, and not of relationships.
type denseStatistics struct{}

func (denseStatistics) Nodes(string) float64 { return 100 }

func (denseStatistics) Rels(_, _, _ string) float64 { return 10_000 }

func (denseStatistics) Property(schema.Target, schema.Path) plan.PropertyStats {
	return plan.PropertyStats{Present: 1}
}

func compile(t *testing.T, text string) *Program {
	t.Helper()
	statement, err := syntax.Parse(text, limit.DefaultNesting)
	if err != nil {
		t.Fatal(err)
	}
	query, err := check.Statement(statement, check.Env{Functions: builtin.NewRegistry()})
	if err != nil {
		t.Fatal(err)
	}
	planned, err := plan.Build(t.Context(), query, &schema.Schema{}, denseStatistics{})
	if err != nil {
		t.Fatal(err)
	}
	return Compile(planned)
}

func runOn(t *testing.T, g graph.Graph, memory *limit.Memory, p *Program) (rows [][]value.Value, err error) {
	env := Env{Context: t.Context(), Graph: g, Memory: memory, MaxNesting: limit.DefaultNesting}
	_, err = p.Run(env, func(row []value.Value) error {
		rows = append(rows, slices.Clone(row))
		return nil
	})
	return rows, err
}
