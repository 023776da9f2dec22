package engine_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

const clique = "UNWIND range(1, 25) AS i CREATE (n:K {i: i}) WITH collect(n) AS all UNWIND all AS a UNWIND all AS b CREATE (a)-[:K]->(b)"

func TestDeepNestingIsRefused(t *testing.T) {
	db := openDB(t, engine.Options{})
	nest := func(open, middle, shut string, n int) string {
		return strings.Repeat(open, n) + middle + strings.Repeat(shut, n)
	}
	const deep = 100_000
	for _, query := range []string{
		"RETURN " + nest("(", "1", ")", deep), "RETURN " + nest("[", "1", "]", deep), "RETURN " + nest("{a: ", "1", "}", deep),
		"RETURN " + nest("NOT ", "true", "", deep), "RETURN " + nest("- ", "1", "", deep), "RETURN " + nest("abs(", "1", ")", deep),
		"RETURN " + nest("1 + ", "1", "", deep), "RETURN $m" + nest(".a", "", "", deep), "RETURN 1" + nest(" IS NULL", "", "", deep),
		"RETURN " + nest("CASE WHEN true THEN ", "1", " END", deep), "RETURN 1 IS :: " + nest("LIST<", "INT", ">", deep), "RETURN 1 IS :: INT" + nest(" LIST", "", "", deep),
		"MATCH " + nest("(", "(a)-->(b)", ")", deep) + " RETURN 1", "MATCH (n:" + nest("!", "A", "", deep) + ") RETURN n",
		nest("CALL { ", "RETURN 1 AS x", " } RETURN x", deep), nest("FOREACH (i IN [] | ", "CREATE ()", ")", deep), "RETURN " + nest("EXISTS { RETURN ", "1", " }", deep),
		"RETURN " + nest("(", "1", strings.Repeat(" + 1", 10_000)+")", 100),
		"RETURN reduce(l = [], i IN range(1, 100000) | [l])", "RETURN reduce(m = {}, i IN range(1, 100000) | {a: m})",
	} {
		_, err := db.Execute(t.Context(), request(query, "m", nil))
		if !status.Is(err, status.LimitExceeded) || !strings.Contains(err.Error(), "--max-nesting") {
			t.Errorf("%.40s: got %.200v", query, err)
		}
	}
	deepValue := value.Int(1)
	for range 600 {
		deepValue = value.List(deepValue)
	}
	wantFailure(t, db, status.LimitExceeded, "the parameter $v", "RETURN $v", "v", deepValue)
	wantFailure(t, db, status.LimitExceeded, "clauses", strings.Repeat("WITH 1 AS a ", deep)+"RETURN a")
	wantFailure(t, db, status.LimitExceeded, "Split it", "MATCH ()"+strings.Repeat("-->()", deep)+" RETURN 1")

	// What is long and flat is no nesting.
	wantRows(t, db, "true | 1000 | 1", "RETURN "+nest("false OR ", "true", "", deep)+" AS a, "+nest("1 + ", "1", "", 999)+" AS b, "+nest("(", "1", ")", 500)+" AS c")
	wantRows(t, db, "0", "MATCH (:A)"+strings.Repeat("-->()", 100)+" RETURN count(*)")
	if made := mustRun(t, db, strings.Repeat("CREATE (:N) ", 5000)).Stats.NodesCreated; made != 5000 {
		t.Errorf("5000 clauses made %d nodes", made)
	}
}

func TestARunawayQueryEndsAtItsMemoryLimit(t *testing.T) {
	db := openDB(t, engine.Options{Limits: engine.Limits{QueryMemory: 8 << 20}})
	mustRun(t, db, clique)
	for _, query := range []string{
		"RETURN range(1, 10000000000)",
		"UNWIND range(1, 10000000000) AS i RETURN collect(i)",
		"UNWIND range(1, 10000000000) AS i RETURN i",
		"UNWIND range(1, 10000000000) AS i RETURN count(DISTINCT i)",
		"RETURN COLLECT { UNWIND range(1, 10000000000) AS i RETURN i }",
		"RETURN size(reduce(l = [], i IN range(1, 100) | [l, l]))",
		"RETURN size(reduce(s = 'x', i IN range(1, 100) | s + s))",
		"WITH range(1, 100000) AS l RETURN size([i IN l | l])",
		"MATCH p = (:K {i: 1})-[*]-() RETURN p ORDER BY length(p)",
		"MATCH (a), (b), (c), (d), (e), (f) RETURN count(DISTINCT [a, b, c, d, e, f])",
	} {
		wantFailure(t, db, status.LimitExceeded, "--query-memory", query)
	}
	// A value that many rows share is held once, and a stream holds nothing.
	wantRows(t, db, "20000", "WITH range(1, 20000) AS l UNWIND l AS i WITH l, i ORDER BY -i RETURN count(l[0])")
	wantRows(t, db, "3000000", "UNWIND range(1, 3000000) AS i WITH i ORDER BY i DESC LIMIT 1 RETURN i")
}

var endless = []string{
	"UNWIND range(1, 10000000000000) AS i RETURN count(i)",
	"MATCH (:K {i: 1})-[*]-(n) RETURN count(n)",
	"MATCH (:K {i: 1}) ((a)--(b))+ (n) RETURN count(n)",
	"MATCH p = shortestPath((:K {i: 1})-[*]-(:K {i: 2})) WHERE length(p) > 1000 RETURN p",
	"MATCH (a), (b), (c), (d), (e), (f), (g), (h), (i), (j) RETURN count(*)",
	"WITH range(1, 100000) AS l RETURN any(a IN l WHERE any(b IN l WHERE any(c IN l WHERE a + b + c < 0)))",
	"WITH range(1, 100000) AS l RETURN reduce(s = 0, a IN l | reduce(t = 0, b IN l | size(l + l)))",
}

func TestARunawayQueryEndsAtItsTimeLimitOrWhenCancelled(t *testing.T) {
	db := openDB(t, engine.Options{})
	mustRun(t, db, clique)
	for _, query := range endless {
		_, err := db.Execute(t.Context(), engine.Request{Query: query, Timeout: 20 * time.Millisecond})
		wantCode(t, err, status.TransactionTimedOut, "--statement-timeout")

		ctx, cancel := context.WithCancel(t.Context())
		time.AfterFunc(20*time.Millisecond, cancel)
		if _, err = db.Execute(ctx, request(query)); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", query, err)
		}
	}
	wantRows(t, db, "625", "MATCH ()-[r]->() RETURN count(r)")
}
