package fuzz_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/fuzz"
)

// TestFaultsThatWereFound pins the right answers to queries that the generator once found wrong.
func TestFaultsThatWereFound(t *testing.T) {
	d := open(t)
	d.must("CREATE (a:A {id: 1})-[:R {id: 1}]->(b:B {id: 2})-[:R {id: 2}]->(c:B {id: 3})", nil)
	for _, c := range []struct{ name, query, want string }{
		{"a hint needs no optimizer", "MATCH (a:A)-->(b)-->(c) USING JOIN ON b USING SCAN a:A RETURN c.id", "3"},
		{
			"an optional call that groups by an import keeps it",
			"MATCH (n) OPTIONAL CALL (n) { MATCH (n)<--() RETURN n AS m, count(*) AS k } RETURN n.id, m.id, k",
			"1 | null | null; 2 | 2 | 1; 3 | 3 | 1",
		},
	} {
		for _, prefix := range []string{"", unoptimized} {
			q := fuzz.Query{Text: prefix + c.query}
			if got := d.run(nil, q, q.Text); got.err != nil || strings.Join(got.lines, "; ") != c.want {
				t.Errorf("%s: %s\ngives %q, %v; want %s", c.name, q, got.lines, got.err, c.want)
			}
		}
	}
}

// The planner keeps few partial plans of a long pattern, and the cheapest are seldom the two sides of a hinted join.
func TestJoinHintsAreFollowedInLongPatterns(t *testing.T) {
	d := open(t)
	const nodes = 40
	d.must("CREATE (:A)"+strings.Repeat("-[:R]->(:A)", nodes-1), nil)
	for _, hops := range []int{12, 30} {
		pattern := "(n0)"
		for i := range hops {
			pattern += fmt.Sprintf("-->(n%d)", i+1)
		}
		for _, before := range []string{"", "UNWIND [1] AS one "} {
			for _, joins := range [][]int{{1}, {hops / 2}, {hops - 1}, {2, hops - 2}} {
				query := before + "MATCH " + pattern
				for _, node := range joins {
					query += fmt.Sprintf(" USING JOIN ON n%d", node)
				}
				query += " RETURN count(*)"
				d.operators = map[string]int{}
				d.note(query, fuzz.Query{})
				if got := d.must(query, nil).Rows[0][0].Int(); got != int64(nodes-hops) || d.operators["NodeHashJoin"] < len(joins) {
					t.Errorf("%s\ncounts %d with the operators %v, want %d", query, got, d.operators, nodes-hops)
				}
			}
		}
	}
}
