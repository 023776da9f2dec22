//go:build invariants

package exec

import (
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/status"
)

func expectViolation(t *testing.T, want string, f func() error) {
	t.Helper()
	var err error
	violations := invariants.Capture(func() { err = f() })
	if err != nil || len(violations) == 0 || !strings.Contains(violations[0], want) {
		t.Errorf("got %q and the error %v, want a violation with %q", violations, err, want)
	}
}

func TestASegmentThatBreaksItsContractIsAViolation(t *testing.T) {
	for _, c := range []struct {
		pattern     string
		peers, rels []graph.ID
		want        string
	}{
		{"(a)-->()", []graph.ID{1, 0}, []graph.ID{0, 1}, "do not ascend"},
		{"(a)-->()", nil, nil, "has 0 peers"},
		{"(a)-->()", []graph.ID{0, 1}, []graph.ID{0}, "has 2 peers and 1 relationships"},
		{"(a)-->(a)", []graph.ID{0, 1}, []graph.ID{0, 1}, "between nodes 0 and 0 lead to"},
	} {
		g := &stubGraph{outgoing: []graph.Segment{{Direction: graph.Outgoing, Peers: c.peers, Rels: c.rels}}}
		program := compile(t, "CYPHER optimizer=off MATCH "+c.pattern+" RETURN a.id")
		expectViolation(t, c.want, func() error {
			_, err := runOn(t, g, nil, program)
			return err
		})
	}
}

func discard(*batch) error { return nil }

func TestAMalformedBatchIsAViolation(t *testing.T) {
	for want, b := range map[string]*batch{
		"of 0 rows":              {},
		"of 2 rows with 1 nodes": {n: 2, nodes: []graph.ID{7}},
		"2 relationships":        {n: 1, rels: []graph.ID{7, 8}},
	} {
		push := func(_ *run, out sink) source { return func() error { return out(b) } }
		expectViolation(t, want, assertingBatches(&plan.Scan{}, push)(nil, discard))
	}
}

func TestChoosingRowsOutOfOrderIsAViolation(t *testing.T) {
	for _, rows := range [][]int32{{1, 0}, {1, 1}, {0, 2}} {
		take := choosing(&run{work: 100}, discard, func(*batch, []int32) ([]int32, error) { return rows, nil })
		expectViolation(t, "do not ascend", func() error { return take(&batch{n: 2}) })
	}
}

func TestChoosingFromAnOversizedBatchIsAViolation(t *testing.T) {
	expectViolation(t, "a chooser gets 1025 rows", func() error {
		assertChosen(&batch{n: maxBatchSize + 1}, nil)
		return nil
	})
}

func TestKeepingMemoryIsAViolation(t *testing.T) {
	for want, leak := range map[string]func(*run) error{
		"8 bytes charged by its operators": func(r *run) error { return new(reservation).grow(r, 8) },
		"8 by its functions":               func(r *run) error { return r.Hold(8) },
	} {
		program := compile(t, "RETURN 1")
		program.root = func(r *run, _ sink) source { return func() error { return leak(r) } }
		expectViolation(t, want, func() error {
			_, err := runOn(t, completeGraph(1), nil, program)
			return err
		})
	}
}

// Each limit stops a query at another allocation, until one is enough.
func TestMemoryIsGivenBackWhereverItRunsOut(t *testing.T) {
	g := completeGraph(5)
	for _, query := range []string{
		"MATCH (a)-->(b) RETURN a.id, collect(b.id), count(DISTINCT b), max(b.id)",
		"MATCH (a)-->(b) RETURN DISTINCT a.id, b.id",
		"UNWIND range(1, 200) AS i RETURN i ORDER BY i DESC LIMIT 3",
		"MATCH (a), (b) WHERE a.id = b.id RETURN count(*)",
		"MATCH (a)-[*]->(b) RETURN count(DISTINCT b)",
		"MATCH (a) (()-->()-->()){1,2} (b) RETURN count(*)",
		"UNWIND range(1, 2100) AS i WITH i ORDER BY toString(i), -i RETURN percentileDisc(CASE WHEN i < 99 THEN i ELSE 0.5 END, 0.5)",
		"WITH range(1, 20) + [null] AS list UNWIND range(1, 30) AS i RETURN collect(i IN list)",
		"MATCH (a), (b) WHERE a <> b WITH a, b LIMIT 99 MATCH allShortestPaths((a)-[*]->(b)) RETURN count(*)",
		"MATCH SHORTEST 2 (a)-->+(b) RETURN count(*)",
	} {
		program := compile(t, query)
		for allowed := int64(0); ; allowed += 16 + allowed/16 {
			memory := limit.NewMemory(allowed)
			_, err := runOn(t, g, memory, program)
			if memory.Used() != 0 {
				t.Fatalf("%s keeps %d of %d bytes", query, memory.Used(), allowed)
			}
			if err == nil && allowed > 0 {
				break
			}
			if !status.Is(err, status.LimitExceeded) {
				t.Fatalf("%s with %d bytes: got %v, want the limit to be exceeded", query, allowed, err)
			}
		}
	}
}
