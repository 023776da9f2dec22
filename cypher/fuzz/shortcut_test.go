package fuzz_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

// The executor counts by degree, skips implied labels, intersects lists, drops repeats and searches
// breadth first. Most of that needs a read-only transaction and dense patterns, which these are.
func TestShortcutsChangeNoAnswer(t *testing.T) {
	counts := eachSeedAndSize(t, 12, func(d *database, seed uint64) {
		rng := rand.New(rand.NewPCG(seed, 9))
		d.must("MATCH (n) DETACH DELETE n", nil)
		d.must(multigraph(rng), nil)
		hub := seed%3 == 0
		if hub { // its lists are long enough to be stored in blocks, and to be taken in parts
			d.must("MATCH (hub {id: 0}), (other {id: 1}) UNWIND range(8, 78) AS i CREATE (hub)-[:R {w: 0}]->(n:A {id: i}) "+
				"FOREACH (_ IN CASE i % 3 WHEN 0 THEN [1] END | CREATE (n)-[:R {w: 1}]->(hub), (n)-[:R {w: 1}]->(other))", nil)
		}
		for i := range 170 {
			generate := densePattern
			if i >= 150 {
				generate = separateHops
			}
			query := generate(rng)
			if hub && (strings.Contains(query, "r2") || strings.Contains(query, "*.") || strings.Contains(query, "..3")) {
				continue
			}
			d.readOnlyAgrees(query)
			if rng.IntN(40) == 0 { // a cached plan must notice that a label is no longer implied
				d.must(fmt.Sprintf("MATCH (n {id: %d}) %s", rng.IntN(8), pick(rng, "REMOVE n:A", "SET n:A", "SET n:B")), nil)
				if !slices.Equal(d.sortedRows(query), d.sortedRows(unoptimized+query)) {
					d.fail("%s\ndiffers after a change of labels", query)
				}
			}
		}
	})
	counts.expect(55)
}

// readOnlyAgrees runs a query with the optimizer and without, outside any explicit transaction.
func (d *database) readOnlyAgrees(query string) {
	d.t.Helper()
	if d.passesOver() {
		return
	}
	want := d.sortedRows(unoptimized + query)
	if got := d.sortedRows(query); !slices.Equal(got, want) {
		d.fail("%s\ngives %.300v\nand without the optimizer %.300v", query, fmt.Sprint(got), fmt.Sprint(want))
	}
	d.sameAtAnySize(query, want)
	d.checked++
	if len(want) > 0 && want[0] != "[0]" {
		d.withRows++
	}
}

func (d *database) sortedRows(query string) []string {
	result, err := d.Execute(d.t.Context(), engine.Request{Query: query})
	if err != nil {
		d.t.Fatalf("seed %d: %s: %v", d.seed, query, err)
	}
	return sorted(result.Rows)
}

func sorted(values [][]value.Value) (rows []string) {
	for _, row := range values {
		rows = append(rows, fmt.Sprint(row))
	}
	slices.Sort(rows)
	return rows
}

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// multigraph has loops and parallel relationships, and is sometimes sparse enough for long cycles.
func multigraph(rng *rand.Rand) string {
	const nodes = 8
	var parts []string
	for i := range nodes {
		parts = append(parts, fmt.Sprintf("(n%d:A%s {id: %[1]d})", i, pick(rng, "", ":B")))
	}
	for i := range 10 + rng.IntN(14) {
		parts = append(parts, fmt.Sprintf("(n%d)-[:%s {w: %d}]->(n%d)", rng.IntN(nodes), pick(rng, "R", "R", "R", "S"), i%4, rng.IntN(nodes)))
	}
	return "CREATE " + strings.Join(parts, ", ")
}

func densePattern(rng *rand.Rand) string {
	arrow := func(name, length string) string {
		filler := "[" + name + pick(rng, ":R", ":R", "", ":R|S", ":R|Absent") + length + "]"
		return pick(rng, "-"+filler+"->", "<-"+filler+"-", "-"+filler+"-")
	}
	nodes := []string{"a"}
	pattern, hops := "(a"+pick(rng, "", ":A", ":B", fmt.Sprintf(" {id: %d}", rng.IntN(8)))+")", 1+rng.IntN(3)
	returned := []string{"count(*)", "count(*)", "count(DISTINCT #)", "DISTINCT #.id", "DISTINCT #.id, #.id", "#.id, count(*)", "#.id, count(DISTINCT #.id)", "max(#.id - #.id)"}
	for i := range hops {
		name := fmt.Sprint("r", i)
		length := ""
		node := string(rune('b' + i))
		if hops < 3 && i == 0 && rng.IntN(2) == 0 {
			length = pick(rng, "*1..1", "*..2", "*..3", "*0..2", "*2..3", "*0..0", "*..4 {w: 1}", "* {w: 2}")
		} else if rng.IntN(4) == 0 {
			returned = append(returned, "sum("+name+".w)", "#.id, "+name+".w")
		}
		if i == hops-1 && rng.IntN(3) == 0 {
			node = pick(rng, nodes...)
		}
		pattern, nodes = pattern+arrow(name, length)+"("+node+pick(rng, "", ":A", ":A", ":B")+")", append(nodes, node)
	}
	query := "MATCH " + pattern + pick(rng, "", "", " WHERE # <> #", " WHERE #.id <> #.id", " WHERE (#)"+arrow("", "")+"(#)",
		" WHERE # <> # AND NOT (#)"+arrow("", "")+"(#)", " WHERE (#)"+arrow("", "*..3")+"(#)", " MATCH (#)"+arrow("", "")+"(#)") + " RETURN " + pick(rng, returned...)
	for strings.Contains(query, "#") {
		query = strings.Replace(query, "#", pick(rng, nodes...), 1)
	}
	// The same column twice needs two names.
	return strings.Replace(query, ".id, ", ".id AS first, ", 1)
}

// separateHops counts walks. With a MATCH for each hop a relationship may repeat, so the last hop is a plain sum of degrees.
func separateHops(rng *rand.Rand) string {
	var query string
	for i := range 2 + rng.IntN(2) {
		arrow := fmt.Sprintf(pick(rng, "-[%s]->", "<-[%s]-"), pick(rng, "", ":R", ":R|S"))
		query += fmt.Sprintf("MATCH (n%d)%s(n%d) ", i, arrow, i+1)
	}
	return query + "RETURN " + pick(rng, "count(*)", "n0.id, count(*)")
}
