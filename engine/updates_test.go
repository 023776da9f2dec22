package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
)

func begin(t testing.TB, db *engine.DB, options engine.TxOptions) *engine.Tx {
	t.Helper()
	tx, err := db.Begin(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = tx.Rollback() })
	return tx
}

// The paper is Green et al., "Updating Graph Databases with Cypher" (VLDB 2019). Its Examples 1 and 2 are
// in testdata/scripts/updates.
func TestMergeExamplesOfThePaper(t *testing.T) {
	const (
		market = "UNWIND ['u1', 'u2', 'p', 'v1', 'v2'] AS id CREATE ({id: id})"
		offers = " AS row MATCH (user {id: row[0]}), (product {id: row[1]}), (vendor {id: row[2]}) %s (user)-[:ORDERED]->(product)<-[:OFFERS]-(vendor)"
		down   = "UNWIND [['u1', 'p', 'v1'], ['u2', 'p', 'v2'], ['u1', 'p', 'v2']]" + offers
		up     = "UNWIND [['u1', 'p', 'v2'], ['u2', 'p', 'v2'], ['u1', 'p', 'v1']]" + offers
		fig6a  = "u1>p u1>p u2>p v1>p v2>p v2>p"
		fig6b  = "u1>p u2>p v1>p v2>p"
		five   = "UNWIND [[98, 125], [98, 125], [98, null], [98, null], [99, 125], [99, null]] AS row %s (:User {id: row[0]})-[:ORDERED]->(:Product {id: row[1]})"
		six    = "UNWIND [[98, 125, 97], [99, 85, 98]] AS row %s (:User {id: row[0]})-[:ORDERED]->(:Product {id: row[1]})<-[:OFFERS]-(:User {id: row[2]})"
		pages  = "UNWIND range(1, 4) AS id CREATE ({id: id})"
		seven  = "MATCH (a {id: 1}), (b {id: 2}), (c {id: 3}), (d {id: 1}), (e {id: 2}), (tgt {id: 4}) %s (a)-[:TO]->(b)-[:TO]->(c)-[:TO]->(d)-[:TO]->(e)-[:BOUGHT]->(tgt)"
	)
	db := openDB(t, engine.Options{})
	for _, c := range []struct {
		example             int
		setup, query, merge string
		nodes               int
		edges               string
	}{
		{3, market, up, "MERGE", 5, fig6a}, {3, market, down, "MERGE", 5, fig6b},
		{4, market, up, "MERGE ALL", 5, fig6a}, {4, market, down, "MERGE ALL", 5, fig6a},
		{4, market, up, "MERGE SAME", 5, fig6b}, {4, market, down, "MERGE SAME", 5, fig6b},
		{5, "FINISH", five, "MERGE ALL", 12, "98>- 98>- 98>125 98>125 99>- 99>125"},
		{5, "FINISH", five, "MERGE SAME", 4, "98>- 98>125 99>- 99>125"},
		{6, "FINISH", six, "MERGE ALL", 6, "97>125 98>125 98>85 99>85"},
		{6, "FINISH", six, "MERGE SAME", 5, "97>125 98>125 98>85 99>85"},
		{7, pages, seven, "MERGE ALL", 4, "1>2 1>2 2>3 2>4 3>1"},
		{7, pages, seven, "MERGE SAME", 4, "1>2 2>3 2>4 3>1"},
	} {
		for _, mode := range []string{"classic", "atomic"} {
			t.Run(fmt.Sprint(c.example, " ", c.merge, " ", mode), func(t *testing.T) {
				tx, query := begin(t, db, engine.TxOptions{}), "CYPHER updates="+mode+" "+fmt.Sprintf(c.query, c.merge)
				mustRun(t, tx, c.setup)
				if c.merge == "MERGE" && mode == "atomic" {
					_, err := tx.Execute(t.Context(), request(query))
					wantCode(t, err, status.SyntaxError, "MERGE ALL", "MERGE SAME")
					return
				}
				mustRun(t, tx, query)
				wantRows(t, tx, fmt.Sprint(c.nodes), "MATCH (n) RETURN count(n)")
				edges := rowTexts(mustRun(t, tx, "MATCH (a)-->(b) RETURN a.id + '>' + coalesce(b.id, '-') AS edge ORDER BY edge"))
				if got := strings.ReplaceAll(strings.Join(edges, " "), "'", ""); got != c.edges {
					t.Errorf("got the edges %s, want %s", got, c.edges)
				}
			})
		}
	}
}

// shapeOf describes a graph without its ids: each node by its content, refined by that of its surroundings.
func shapeOf(t *testing.T, e executor) string {
	t.Helper()
	colour := map[int64]string{}
	for _, row := range mustRun(t, e, "MATCH (n) RETURN id(n), COLLECT { UNWIND labels(n) AS l RETURN l ORDER BY l }, properties(n)").Rows {
		colour[row[0].Int()] = fmt.Sprint(row[1], row[2])
	}
	edges := mustRun(t, e, "MATCH (a)-[r]->(b) RETURN id(a), id(b), type(r), properties(r)").Rows
	var all []string
	for range 2 {
		around := map[int64][]string{}
		for _, r := range edges {
			a, b := r[0].Int(), r[1].Int()
			around[a] = append(around[a], fmt.Sprint(">", r[2], r[3], a == b, colour[b]))
			around[b] = append(around[b], fmt.Sprint("<", r[2], r[3], a == b, colour[a]))
		}
		all = all[:0]
		for id := range colour {
			slices.Sort(around[id])
			colour[id] += fmt.Sprint(around[id])
			all = append(all, colour[id])
		}
	}
	slices.Sort(all)
	return strings.Join(all, "\n")
}

func TestInAtomicModeTheOrderOfRowsDoesNotMatter(t *testing.T) {
	clauses := []string{
		"SET a.v = b.v", "SET a.v = b.v, b.v = a.v", "SET a.v = a.v + 1", "SET a.w = x", "SET b.w = a.k + b.k", "SET a += {w: b.k, v: null}", "SET a = properties(b)",
		"SET a:M", "REMOVE b:M, a.v", "SET r.v = a.v", "SET a.v = COUNT { (a)--() }", "SET a.v = COUNT { (:M) }, b:M",
		"DELETE r", "DELETE a", "DELETE a, r", "DETACH DELETE b", "FOREACH (i IN [1, 2] | SET a.v = a.v + 1)", "FOREACH (n IN [a, b] | SET n.w = a.k)",
		"CREATE (a)-[:R {v: x}]->(b)", "CREATE (a)-[:S]->(:N {v: b.v})", "CREATE (:M {v: COUNT { (:M) }})",
		"MERGE ALL (a)-[:R]->(b)", "MERGE SAME (a)-[:R]->(b)", "MERGE SAME (a)-[:R {v: x}]->(b), (b)-[:S]->(a)", "MERGE ALL (:N {v: x})", "MERGE SAME (:N {v: x})",
		"MERGE SAME (a)-[:S]->(:P {v: x})<-[:S]-(:P {v: b.v})", "MERGE ALL (a)-[:S]->(:P {v: x})",
		"MERGE SAME (a)-[:S]->(b) ON CREATE SET a.v = b.v ON MATCH SET b.v = a.v", "WITH * WHERE a.v > 0", "WITH * MATCH (a)-->()",
	}
	db, random := openDB(t, engine.Options{AtomicUpdates: true}), rand.New(rand.NewPCG(4, 1))
	mustRun(t, db, `UNWIND range(0, 4) AS k CREATE (n:N {k: k, v: k % 3}) WITH collect(n) AS n
		UNWIND [[0, 1], [1, 2], [1, 2], [2, 0], [3, 3]] AS pair WITH n[pair[0]] AS a, n[pair[1]] AS b CREATE (a)-[:R {v: a.k}]->(b)`)
	outcome := func(query string, rows []any) string {
		tx := begin(t, db, engine.TxOptions{})
		defer func() { _ = tx.Rollback() }()
		if _, err := tx.Execute(t.Context(), request(query, "rows", rows)); status.Is(err, status.SyntaxError) || status.Is(err, status.UnknownError) {
			t.Fatalf("%s: %v", query, err)
		} else if err != nil {
			return "an error"
		}
		return shapeOf(t, tx)
	}
	cases := 1000
	changed := 0
	untouched := shapeOf(t, db)
	if testing.Short() {
		cases = 150
	}
	for range cases {
		query := "UNWIND $rows AS row MATCH (a:N {k: row[0]}), (b:N {k: row[1]}) OPTIONAL MATCH (a)-[r]->(b) WITH a, b, r, row[2] AS x"
		for range 1 + random.IntN(3) {
			query += " " + clauses[random.IntN(len(clauses))]
		}
		query += " FINISH"
		rows := make([]any, 2+random.IntN(4))
		for i := range rows {
			rows[i] = []any{random.IntN(5), random.IntN(5), []any{0, 1, 1.0, nil}[random.IntN(4)]}
		}
		first, order := outcome(query, rows), fmt.Sprintf("%#v", rows)
		for range 2 {
			random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
			if outcome(query, rows) != first {
				t.Fatalf("%s\ngives for %s\n%.1500s\nand for %#v\n%.1500s", query, order, first, rows, outcome(query, rows))
			}
		}
		if first != "an error" && first != untouched {
			changed++
		}
	}
	if changed < cases/3 {
		t.Errorf("only %d of %d statements changed the graph", changed, cases)
	}
}
