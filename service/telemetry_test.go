package service

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
)

func TestMetricsCountWhatEveryDoorRuns(t *testing.T) {
	f, _ := serveAfter(t, nil)
	wantPrefix(t, f.send("POST", "/v1/query", `{"query": "CREATE (:Private {private: 'private'})"}`), "200")
	wantPrefix(t, f.send("POST", "/v1/query", `{"query": "private"}`), "400")
	wantPrefix(t, f.send("POST", "/db/sett/tx", statements("RETURN 1")), "201")
	if err := f.callRPC(t.Context(), "/sett.v1.CypherService/Execute", returnOne); err != nil {
		t.Fatal(err)
	}
	f.openBolt(t).send("BEGIN", object{}).run("CREATE ()").pull(-1).send("COMMIT").want(t, "ok ok ok ok")

	page := f.send("GET", "/metrics", "")
	for _, line := range []string{
		`sett_query_duration_seconds_count{kind="read"} 3`, `sett_query_duration_seconds_count{kind="write"} 2`,
		`sett_query_duration_seconds_count{kind="begin"} 2`, `sett_query_duration_seconds_count{kind="commit"} 1`,
		`sett_query_errors_total{code="Neo.ClientError.Statement.SyntaxError"} 1`,
		"sett_commits_total 2", "sett_transactions_open 1", "sett_connections 3", "sett_cache_limit_bytes 1.073741824e+09",
	} {
		if !strings.Contains(page, "\n"+line+"\n") {
			t.Errorf("the page lacks %s", line)
		}
	}
	if t.Failed() || strings.Contains(strings.ToLower(page), "private") || strings.Contains(page, "sett_cluster") {
		t.Errorf("got %s", page)
	}
	wantPrefix(t, f.send("POST", "/metrics", ""), "405")
	wantPrefix(t, f.send("GET", "/metrics", "", "Host", "rebound.example"), "403")
}

func TestAnAbandonedResultIsNoFaultOfTheServer(t *testing.T) {
	f := serve(t, nil)
	f.openBolt(t).send("BEGIN", object{}).run("UNWIND range(1, 9) AS i RETURN i").pull(1).send("ROLLBACK").want(t, "ok ok [1] more ok")
	if page := f.send("GET", "/metrics", ""); !strings.Contains(page, fmt.Sprintf("{code=%q} 0", status.UnknownError)) ||
		!strings.Contains(page, fmt.Sprintf("{code=%q} 1", status.Of(context.Canceled).Code)) {
		t.Errorf("got %s", page)
	}
}

// logAsJSON has a server log every statement as slow, and returns what reads that log.
func logAsJSON(t *testing.T, c *Config) (read func() string) {
	file := must(os.Create(filepath.Join(t.TempDir(), "log")))
	t.Cleanup(func() { _ = file.Close() })
	c.Logger, c.SlowQuery = slog.New(slog.NewJSONHandler(file, nil)), time.Nanosecond
	return func() string { return string(must(os.ReadFile(file.Name()))) }
}

func TestTheLogOfSlowQueriesHoldsNoValue(t *testing.T) {
	var read func() string
	f, _ := serveAfter(t, func(c *Config) { read = logAsJSON(t, c) },
		"CREATE USER admin SET PASSWORD '"+password+"' CHANGE NOT REQUIRED", "GRANT ROLE admin TO admin")
	for _, query := range []string{
		"UNWIND ['secret', $p] AS `a\n\"b` // secret\nRETURN 1234",
		"CREATE USER ada SET PASSWORD 'a long secret'",
		"CREATE USER ada SET PASSWORD secret",
		"RETURN date($p)",
	} {
		f.send("POST", "/v1/query", fmt.Sprintf(`{"query": %q, "parameters": {"p": "secret"}}`, query), "Authorization", basic("admin", password))
	}
	type entry struct {
		Msg, Kind, Query, User, Code string
		Rows                         int
	}
	var got []entry
	for line := range strings.Lines(read()) {
		var e entry
		if err := json.Unmarshal([]byte(line), &e); err != nil || strings.Contains(line, "secret") || !strings.Contains(line, `"duration_ms":`) {
			t.Errorf("logged %s", line)
		}
		got = append(got, e)
	}
	if want := []entry{
		{"slow query", "read", "UNWIND [?, $p] AS `a\n\"b` RETURN ?", "admin", "", 2},
		{"slow query", "write", "CREATE USER ada SET PASSWORD ?", "admin", "", 0},
		{"slow query", "read", "", "admin", "Neo.ClientError.Statement.SyntaxError", 0},
		{"slow query", "read", "RETURN date($p)", "admin", "Neo.ClientError.Statement.ArgumentError", 0},
	}; !slices.Equal(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestProfiles(t *testing.T) {
	f := serve(t, nil)
	wantPrefix(t, f.send("GET", "/debug/pprof/goroutine?debug=1", ""), "200 goroutine profile")
	wantPrefix(t, f.send("GET", "/debug/pprof/profile?seconds=1", ""), "200 \x1f\x8b")
	wantPrefix(t, f.send("GET", "/debug/pprof/none", ""), "404")
	wantPrefix(t, f.send("POST", "/debug/pprof/heap", ""), "405")
}

// pointQuery returns what runs one in a database that has a server, and so reports to it, or in one that has none.
func pointQuery(t testing.TB, observed bool) func() {
	_, db := serveAfter(t, func(c *Config) { c.SlowQuery = time.Hour }, "CREATE INDEX FOR (n:A) ON (n.k)", "CREATE (:A {k: 1})")
	if !observed {
		db.Observe(nil)
	}
	return func() { must(db.Execute(context.Background(), engine.Request{Query: "MATCH (n:A {k: 1}) RETURN n.k"})) }
}

func TestMetricsAllocateNothing(t *testing.T) {
	f := serve(t, nil)
	report := engine.Report{Kind: engine.ReportRead, Took: time.Millisecond}
	if n := testing.AllocsPerRun(1000, func() { f.telemetry.observe(t.Context(), report) }); n != 0 {
		t.Errorf("a report takes %v allocations", n)
	}
}

func BenchmarkTelemetry(b *testing.B) {
	for _, observed := range []bool{false, true} {
		b.Run(fmt.Sprint("observed=", observed), func(b *testing.B) {
			run := pointQuery(b, observed)
			for b.ReportAllocs(); b.Loop(); {
				run()
			}
		})
	}
}
