package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
)

func randomDocument(random *rand.Rand, depth int) map[string]any {
	document := map[string]any{}
	for range random.IntN(5) {
		values := []any{random.Int64(), random.Float64(), "é`'", true, []any{1, "a", 2.0}, []any{}, day(3), strings.Repeat("large ", 400), []byte{0, 1}}
		if depth > 0 {
			values = append(values, randomDocument(random, depth-1), map[string]any{"items": []any{randomDocument(random, depth-1), nil}})
		}
		document[[]string{"a", "b", "zip code", "ключ", "valid_from", "x.y"}[random.IntN(6)]] = values[random.IntN(len(values))]
	}
	return document
}

func TestAttachUndoesDetachDocument(t *testing.T) {
	db, random := openDB(t, engine.Options{}), rand.New(rand.NewPCG(10, 2))
	graph := func(e executor) []string {
		return slices.Sorted(slices.Values(rowTexts(mustRun(t, e, "MATCH (n) OPTIONAL MATCH (n)-[r]->(m) RETURN n, type(r), properties(r), id(m)"))))
	}
	for round := range 150 {
		keys := []string{"doc", "inner", "deepest"}[:1+random.IntN(3)]
		properties := randomDocument(random, 2)
		for _, key := range slices.Backward(keys) {
			outer := randomDocument(random, 1)
			outer[key], properties = properties, outer
		}
		tx, err := db.Begin(t.Context(), engine.TxOptions{})
		if err != nil {
			t.Fatal(err)
		}
		mustRun(t, tx, "CREATE (n:Owner $properties), (:Peer), (:Peer)", "properties", properties)
		for range random.IntN(6) {
			mustRun(t, tx, "MATCH (n:Owner), (m) WITH n, m ORDER BY id(m) SKIP $peer LIMIT 1 CREATE (n)"+[]string{"-[:A $p]->", "<-[:B $p]-"}[random.IntN(2)]+"(m)",
				"peer", random.IntN(3), "p", randomDocument(random, 1))
		}
		before, path := graph(tx), "n."+strings.Join(keys, ".")
		pattern := []string{"(d:Doc)-[:PART]->(n)", "(n)-[:PART]->(d:Doc)"}[random.IntN(2)]
		away := ""
		back := ""
		if where := []string{"", " WHERE type(r) = 'A'", "none"}[random.IntN(3)]; where != "none" {
			away, back = " TRANSFER EDGES ON n TO d"+where, " TRANSFER EDGES ON d TO n"
		}
		want := rowTexts(mustRun(t, tx, "MATCH (n:Owner) RETURN "+path+", null"))[0]
		wantRows(t, tx, want, "MATCH (n:Owner) DETACH DOCUMENT "+path+" AS "+pattern+away+" RETURN properties(d), "+path)
		mustRun(t, tx, "ATTACH "+pattern+" INTO "+path+back+" ON REMAINING FAIL")
		if after := graph(tx); !slices.Equal(before, after) {
			t.Fatalf("round %d, %s%s:\nbefore: %q\n after: %q", round, pattern, away, before, after)
		}
		if err := tx.Rollback(); err != nil {
			t.Fatal(err)
		}
	}
}

func TestConcurrentEditsLoseNothing(t *testing.T) {
	const writers, rounds = 8, 15
	db := openDB(t, engine.Options{})
	mustRun(t, db, "CREATE NODE TYPE Account TEMPORAL")
	mustRun(t, db, "CREATE (:Doc {d: {left: range(0, $n)}}), (:Account {valid_from: 0, n: 0})", "n", writers*rounds)
	var group sync.WaitGroup
	for w := range writers {
		group.Go(func() {
			for i := range rounds {
				for _, query := range []string{
					"MATCH (n:Doc) SET doc_inc(n.d.count, 1), doc_push(n.d.all, $x), doc_add_to_set(n.d.rounds, $i), doc_pull(n.d.left, $x)",
					"UPSERT MATCH (u:User {id: $i}) ON MATCH SET u.visits = u.visits + 1 ON CREATE CREATE (u:User {id: $i, visits: 1})",
					"MATCH (a:Account) SET doc_inc(a.n, 1)",
				} {
					if _, err := db.Execute(t.Context(), request(query, "x", w*rounds+i, "i", i)); err != nil {
						t.Error(err)
					}
				}
			}
		})
	}
	group.Wait()
	const all = writers * rounds
	wantRows(t, db, fmt.Sprintf("%d | %[1]d | %d | [%[1]d]", all, rounds),
		"MATCH (n:Doc) UNWIND n.d.all AS x RETURN n.d.count, count(DISTINCT x), size(n.d.rounds), n.d.left")
	wantRows(t, db, fmt.Sprintf("%d | %d", writers, rounds), "MATCH (u:User) RETURN u.visits, count(*)")
	wantRows(t, restoredAndChecked(t, db), fmt.Sprintf("%d | %[1]d | %d", all+1, all), "MATCH (a:Account) RETURN count(*), count(DISTINCT a.n), count(a.valid_to)")
}

func TestOnlyEqualDiscriminatorsConflict(t *testing.T) {
	db := openDB(t, engine.Options{})
	mustRun(t, db, "CREATE EDGE TYPE T WITH (k: INT NOT NULL) DISCRIMINATED BY (k)")
	mustRun(t, db, "CREATE (:A), (:B)")
	var open []*engine.Tx
	for _, k := range []int{1, 2, 1} {
		tx, err := db.Begin(t.Context(), engine.TxOptions{})
		if err != nil {
			t.Fatal(err)
		}
		mustRun(t, tx, "MATCH (a:A), (b:B) MERGE (a)-[:T {k: $k}]->(b)", "k", k)
		open = append(open, tx)
	}
	for _, tx := range open[:2] {
		if _, err := tx.Commit(t.Context()); err != nil {
			t.Error(err)
		}
	}
	_, err := open[2].Commit(t.Context())
	wantCode(t, err, status.Conflict)
	restored := restoredAndChecked(t, db)
	wantRows(t, restored, "1; 2", "MATCH (:A)-[r:T]->() WHERE r.k > 0 RETURN r.k ORDER BY r.k")
	wantFailure(t, restored, status.ConstraintValidationFailed, "allows one", "MATCH (a:A), (b:B) CREATE (a)-[:T {k: 2}]->(b)")
}
