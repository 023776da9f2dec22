package engine_test

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
)

func metricsOf(t *testing.T, db *engine.DB) engine.Metrics {
	t.Helper()
	m, err := db.Metrics()
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestMetricsOfCommits(t *testing.T) {
	db := openDB(t, engine.Options{})
	runAll(t, db, "CREATE (:A {n: 0})", "MATCH (n:Absent) DELETE n", "RETURN 1")
	loser, err := db.Begin(t.Context(), engine.TxOptions{})
	if err != nil {
		t.Fatal(err)
	}
	mustRun(t, loser, "MATCH (a:A) SET a.n = 1")
	mustRun(t, db, "MATCH (a:A) SET a.n = 2")
	open := metricsOf(t, db).Transactions
	_, err = loser.Commit(t.Context())
	if m := metricsOf(t, db); !status.Is(err, status.Conflict) || open != 1 || m.Transactions != 0 ||
		m.Commits != 2 || m.Conflicts != 1 || m.CommitGroups < 2 || m.CommitTime <= 0 || m.FreeDisk <= 0 {
		t.Errorf("got %v and %+v, after %d open", err, m, open)
	}
}

func TestMetricsOfTheCache(t *testing.T) {
	db := openDB(t, engine.Options{CacheSize: 1 << 20})
	const segments = 10
	mustRun(t, db, "UNWIND range(1, 4096 * $segments) AS i CREATE (:A {p: randomUUID()})", "segments", segments)
	for deadline := time.Now().Add(time.Minute); metricsOf(t, db).Merges < segments; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("the segments are not merged: %+v", metricsOf(t, db))
		}
	}
	mustRun(t, db, "MATCH (a:A) RETURN max(a.p)")
	const point = "MATCH (a:A) WHERE id(a) = 7 RETURN a.p"
	mustRun(t, db, point)
	warm := metricsOf(t, db)
	if warm.CacheMisses == 0 || warm.CacheEvictions == 0 || warm.CacheBytes == 0 || warm.CacheBytes > warm.CacheSize {
		t.Errorf("after a scan of more than fits: %+v", warm)
	}
	mustRun(t, db, point)
	if metricsOf(t, db).CacheMisses != warm.CacheMisses {
		t.Error("a hit counts as a miss")
	}
}

func TestMetricsOfTriggers(t *testing.T) {
	db := openDB(t, engine.Options{Limits: engine.Limits{TriggerFailures: 2}})
	runAll(t, db, "CREATE TRIGGER invert ON :A CREATE AFTER COMMIT EXECUTE CREATE (:B {n: 1 / $after.n}) ON ERROR DEAD_LETTER",
		"UNWIND [1, 0, 0, 1, 1, 1, 1] AS n CREATE (:A {n: n})", awaitTriggers)
	// The worker counts just after the commit that awaitTriggers waits for, and Close waits for the worker.
	m := metricsOf(t, db)
	if err := db.Close(); err != nil {
		t.Fatal(err)
	}
	if closed, _ := db.Metrics(); closed.TriggerEvents != 3 || m.PendingEvents != 4 || m.DeadLetters != 2 || m.TriggersStopped != 1 {
		t.Errorf("got %+v, and then %d events", m, closed.TriggerEvents)
	}
}

func TestOnlyTheNodeThatWasAskedReports(t *testing.T) {
	c := newTrio(t)
	_, follower, _ := c.roles()
	var (
		mu  sync.Mutex
		got []string
	)
	for i, db := range c.nodes {
		db.Observe(func(_ context.Context, r engine.Report) {
			mu.Lock()
			defer mu.Unlock()
			got = append(got, fmt.Sprintf("%t %s %q %d %s", i == follower, r.Kind, r.Query(), r.Rows, r.Code.Title()))
		})
	}
	db := c.nodes[follower]
	mustRun(t, db, "CREATE (a:A {n: 1}) RETURN a")
	for _, query := range []string{"CREATE (:A {n: 2})", "RETURN 1 / 0", "a secret"} {
		tx, err := db.Begin(t.Context(), engine.TxOptions{})
		if err != nil {
			t.Fatal(err)
		}
		if _, err := tx.Execute(t.Context(), request(query)); err == nil {
			_, _ = tx.Commit(t.Context()) // its report tells
		}
	}
	const begin = `true begin "" 0 `
	if want := []string{
		`true write "CREATE (a:A {n: ?}) RETURN a" 1 `,
		begin, `true write "CREATE (:A {n: ?})" 0 `, `true commit "" 0 `,
		begin, `true read "RETURN ? / ?" 0 ArithmeticError`,
		begin, `true read "" 0 SyntaxError`,
	}; !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}
