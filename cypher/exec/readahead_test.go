package exec

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/value"
)

// meteredGraph counts reads of properties, and of adjacency lists.
type meteredGraph struct {
	*stubGraph
	writable bool
	// text, if not empty, is every property. A read of the node damaged fails, unless that is 0.
	text    string
	damaged graph.ID

	calls, values, largest, lists int
}

var errDamaged = errors.New("the node is damaged")

func (g *meteredGraph) ReadOnly() bool { return !g.writable }

func (g *meteredGraph) Property(e graph.Entity, id graph.ID, key graph.Token) (value.Value, error) {
	var values [1]value.Value
	err := g.PropertyOfEach(e, []graph.ID{id}, key, values[:])
	return values[0], err
}

func (g *meteredGraph) PropertyOfEach(_ graph.Entity, ids []graph.ID, _ graph.Token, values []value.Value) error {
	g.calls++
	g.values += len(ids)
	g.largest = max(g.largest, len(ids))
	for i, id := range ids {
		switch {
		case id == g.damaged && id != 0:
			return errDamaged
		case g.text != "":
			values[i] = value.String(g.text)
		default:
			values[i] = value.Int(int64(id))
		}
	}
	return nil
}

func (g *meteredGraph) Edges(buf []graph.Segment, node graph.ID, dir graph.Direction, t graph.Token) ([]graph.Segment, error) {
	g.lists++
	return g.stubGraph.Edges(buf, node, dir, t)
}

// rings has so many directed cycles, each of the given length. A node lists its one relationship whichever way it is asked.
func rings(count, length int) *stubGraph {
	g := &stubGraph{}
	for node := range count * length {
		next := graph.ID(node/length*length + (node+1)%length)
		g.outgoing = append(g.outgoing, graph.Segment{Type: 1, Direction: graph.Outgoing, Peers: []graph.ID{next}, Rels: []graph.ID{graph.ID(node)}})
	}
	return g
}

// To read ahead changes no answer, so only a count of the reads shows that it happens, and where it does not.
func TestReadsAheadAsFarAsItPays(t *testing.T) {
	const nodes = 5000
	for _, c := range []struct {
		query                  string
		graph                  meteredGraph
		calls, values, largest int // the most of each
	}{
		{"MATCH (n) RETURN sum(n.a)", meteredGraph{}, 40, nodes, nodes},
		{"MATCH (n) RETURN n.a % 2, count(*)", meteredGraph{}, 40, nodes, nodes},
		{"MATCH (n) WHERE n.a < 0 RETURN n", meteredGraph{}, 40, nodes, nodes},
		{"MATCH (n) WITH n, 1 AS one WITH n, one + 1 AS two RETURN sum(n.a + two)", meteredGraph{}, 40, nodes, nodes},
		{"MATCH (n) WITH n ORDER BY n.a % 7 RETURN sum(n.b)", meteredGraph{}, 80, 2 * nodes, nodes},
		{"MATCH (n) RETURN sum(CASE WHEN id(n) % 100 = 50 THEN n.a END)", meteredGraph{}, 50, 80, nodes},
		{"MATCH (n) RETURN count(n.a)", meteredGraph{text: strings.Repeat("x", 100_000)}, nodes, nodes, 1},
		{"MATCH (n) RETURN sum(n.a)", meteredGraph{writable: true}, nodes, nodes, 1},
	} {
		g := &c.graph
		g.stubGraph = rings(1, nodes)
		if _, err := runOn(t, g, nil, compile(t, c.query)); err != nil {
			t.Fatal(err)
		}
		if g.calls == 0 || g.calls > c.calls || g.values > c.values || g.largest > c.largest {
			t.Errorf("%s: %d calls read %d values, up to %d at once, want at most %d, %d and %d", c.query, g.calls, g.values, g.largest, c.calls, c.values, c.largest)
		}
	}
}

func TestOnlyTheRowThatNeedsADamagedNodeFails(t *testing.T) {
	g := &meteredGraph{stubGraph: rings(1, 100), damaged: 50}
	rows, err := runOn(t, g, nil, compile(t, "MATCH (n) RETURN sum(CASE WHEN id(n) <> 50 THEN n.a END)"))
	if got := fmt.Sprint(rows); err != nil || got != "[[4900]]" {
		t.Errorf("without the damaged node the sum is %s, with the error %v, want 4900", got, err)
	}
	rows, err = runOn(t, g, nil, compile(t, "MATCH (n) RETURN n.a"))
	if len(rows) != 50 || !errors.Is(err, errDamaged) {
		t.Errorf("got %d rows and the error %v, want the 50 before the damaged node, and its error", len(rows), err)
	}
}
