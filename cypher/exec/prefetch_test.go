package exec

import (
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/value"
)

// announcedGraph counts the reads that no prefetch has announced. Each announcement is good for one read.
type announcedGraph struct {
	*stubGraph
	edges              map[graph.ID]bool
	records            [2]map[graph.ID]bool // by graph.Entity
	reads, unannounced int
}

func announce(announced map[graph.ID]bool, ids []graph.ID) uint64 {
	for _, id := range ids[:min(len(ids), graph.PrefetchWindow)] {
		announced[id] = true
	}
	return 0
}

func (g *announcedGraph) PrefetchEdges(nodes []graph.ID, _ graph.Direction, _ graph.Token, _ bool) uint64 {
	return announce(g.edges, nodes)
}

func (g *announcedGraph) PrefetchRecords(e graph.Entity, ids []graph.ID) uint64 {
	return announce(g.records[e], ids)
}

func (g *announcedGraph) read(announced map[graph.ID]bool, id graph.ID) {
	g.reads++
	if !announced[id] {
		g.unannounced++
	}
	delete(announced, id)
}

func (g *announcedGraph) Edges(buf []graph.Segment, node graph.ID, dir graph.Direction, t graph.Token) ([]graph.Segment, error) {
	g.read(g.edges, node)
	return g.stubGraph.Edges(buf, node, dir, t)
}

func (g *announcedGraph) Property(e graph.Entity, id graph.ID, key graph.Token) (value.Value, error) {
	g.read(g.records[e], id)
	return g.stubGraph.Property(e, id, key)
}

func (g *announcedGraph) PropertyOfEach(e graph.Entity, ids []graph.ID, key graph.Token, values []value.Value) error {
	for _, id := range ids {
		g.read(g.records[e], id)
	}
	return g.stubGraph.PropertyOfEach(e, ids, key, values)
}

// A prefetch changes no answer, so no comparison of answers notices one that announces the wrong ids.
func TestPrefetchesAnnounceWhatIsRead(t *testing.T) {
	const nodes = 70 // more than a short list, and than two windows
	for _, c := range []struct {
		query       string
		unannounced int
	}{
		{"MATCH (a)-->(b) RETURN sum(b.id)", 0},
		{"MATCH (a)-[r]->() RETURN sum(r.id)", 0},
		{"MATCH (a)--() RETURN count(*)", 0},
		// The first window of each search holds only its start, since nothing else is queued yet.
		{"MATCH (a) WITH a LIMIT 1 MATCH (a)-[*0..]->(b) RETURN count(DISTINCT b)", graph.PrefetchWindow - 1},
	} {
		g := &announcedGraph{stubGraph: completeGraph(nodes), edges: map[graph.ID]bool{}, records: [2]map[graph.ID]bool{{}, {}}}
		if _, err := runOn(t, g, nil, compile(t, c.query)); err != nil {
			t.Fatal(err)
		}
		if g.reads < nodes || g.unannounced != c.unannounced {
			t.Errorf("%s: %d of %d reads were not announced, want %d", c.query, g.unannounced, g.reads, c.unannounced)
		}
	}
}
