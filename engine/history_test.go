package engine_test

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
)

func TestAsOfGivesWhatTheQueryGaveThen(t *testing.T) {
	queries := []struct{ text, operator string }{
		{"MATCH (d:Doc) RETURN d ORDER BY id(d)", "NodeByLabelScan"},
		{"MATCH (a)-[r]->(b) RETURN a.n, r, b.n ORDER BY id(r)", "Expand"},
		{"MATCH (d:Doc) RETURN count(d)", "Count"},
		{"MATCH (d:Doc) WHERE d.n IN [3, 4, 5, 1003] RETURN d.n, d.text ORDER BY d.n", "NodeIndexSeek"},
		{"MATCH ()-[r:CITES {w: 7}]->(b) RETURN b.n ORDER BY b.n", "RelationshipIndexSeek"},
		{"MATCH (d:Doc) WHERE text_match(d.text, 'badger') RETURN d.n ORDER BY d.n", "TextIndexSearch"},
		{"MATCH (d:Doc) RETURN d.n ORDER BY vector_distance(d.at, [3.1, 0]) LIMIT 3", "VectorIndexSearch"},
	}
	dir := t.TempDir()
	db := openDir(t, dir, engine.Options{})
	mustRun(t, db, "UNWIND range(1, 200) AS n CREATE (:Doc {n: n, text: CASE n % 50 WHEN 3 THEN 'a badger' ELSE 'a fox' END, at: [n, 0]})-[:CITES {w: n}]->(:Source {n: -n})")
	for _, index := range []string{"INDEX n ON :Doc(n)", "INDEX w ON [:CITES](w)", "TEXT INDEX text ON :Doc(text)", "VECTOR INDEX at ON :Doc(at) OPTIONS {dimensions: 2, metric: 'euclidean'}"} {
		mustRun(t, db, "CREATE "+index)
	}
	type answer struct {
		at          time.Time
		query, rows string
	}
	var answers []answer
	for _, change := range []string{
		"CREATE (:Other)",
		"MATCH (d:Doc {n: 3}) SET d.n = 1003, d.text = 'a stoat', d.at = [500, 0]",
		"MATCH (d:Doc {n: 4}) SET d.text = 'badger' CREATE (d)-[:CITES {w: 7}]->(:Doc {n: 0, text: 'new badger', at: [3.1, 0]})",
		"MATCH (d:Doc) WHERE d.n IN [2, 7, 53] DETACH DELETE d",
		"MATCH (d:Doc {n: 4}) REMOVE d:Doc",
	} {
		at := mustRun(t, db, change).Timestamp
		for _, q := range queries {
			answers = append(answers, answer{at, q.text + " AS OF TIMESTAMP $t", strings.Join(rowTexts(mustRun(t, db, q.text)), "; ")})
			if plan := planText(mustRun(t, db, "EXPLAIN "+q.text+" AS OF TIMESTAMP $t", "t", at).Plan, ""); !strings.Contains(plan, q.operator) {
				t.Errorf("%s does not use %s:\n%s", q.text, q.operator, plan)
			}
		}
	}
	lookBack := func() {
		t.Helper()
		for _, a := range answers {
			wantRows(t, db, a.rows, a.query, "t", a.at)
		}
	}
	lookBack()
	if err := db.Close(); err != nil {
		t.Fatal(err)
	}
	db = openDir(t, dir, engine.Options{})
	lookBack()
	for _, name := range []string{"n", "w", "text", "at"} {
		mustRun(t, db, "DROP INDEX "+name)
	}
	mustRun(t, db, "MATCH (n) DETACH DELETE n")
	lookBack()
}

func TestAsOfUsesNoIndexMadeLater(t *testing.T) {
	db := openDB(t, engine.Options{})
	then := mustRun(t, db, "UNWIND range(1, 100) AS n CREATE (:Doc {n: n})").Timestamp
	mustRun(t, db, "MATCH (d:Doc {n: 5}) SET d.n = 500")
	later := mustRun(t, db, "CREATE INDEX n ON :Doc(n)").Timestamp
	const query = "MATCH (d:Doc {n: 5}) RETURN count(d) AS OF TIMESTAMP $t"
	for _, c := range []struct {
		at             time.Time
		rows, operator string
	}{{later, "0", "NodeIndexSeek"}, {then, "1", "NodeByLabelScan"}, {later, "0", "NodeIndexSeek"}} {
		wantRows(t, db, c.rows, query, "t", c.at)
		if plan := planText(mustRun(t, db, "PROFILE "+query, "t", c.at).Plan, ""); !strings.Contains(plan, c.operator) {
			t.Errorf("want %s in\n%s", c.operator, plan)
		}
	}
}

func TestTheTimeOfAsOf(t *testing.T) {
	db := openDB(t, engine.Options{History: time.Hour})
	mustRun(t, db, "CREATE ()")
	then := mustRun(t, db, "CREATE ()").Timestamp
	mustRun(t, db, "CREATE ()")
	const query = "MATCH (n) RETURN count(n) AS OF TIMESTAMP "
	wantRows(t, db, "2", query+fmt.Sprintf("'%s'", then.In(time.FixedZone("", 7200)).Format(time.RFC3339Nano)))
	wantRows(t, db, "1", query+"$t", "t", then.Add(-time.Microsecond))
	wantRows(t, begin(t, db, engine.TxOptions{}), "2", query+"$t", "t", then)
	for _, past := range []any{then.Add(-2 * time.Hour), 0, -1, "1970-01-01T00:00:00Z", "0001-01-01T00:00:00Z"} {
		wantFailure(t, db, status.TimestampOutOfRange, "--history", query+"$t", "t", past)
	}
	for _, future := range []any{then.Add(time.Hour), "9999-01-01T00:00:00Z", then.UnixMicro()} {
		wantFailure(t, db, status.TimestampOutOfRange, "future", query+"$t", "t", future)
	}
	for _, wrong := range []any{nil, "yesterday", true} {
		wantFailure(t, db, status.ArgumentError, "AS OF TIMESTAMP needs", query+"$t", "t", wrong)
	}
	wantFailure(t, db, status.ParameterMissing, "t", query+"$t")
	if _, err := db.Execute(t.Context(), request("MATCH (n) DELETE n RETURN 1 AS one AS OF TIMESTAMP $t", "t", then)); err == nil {
		t.Error("the past was written to")
	}
}

func TestTheTransactionsPage(t *testing.T) {
	page, err := os.ReadFile("../docs/transactions.md")
	if err != nil {
		t.Fatal(err)
	}
	db := openDB(t, engine.Options{})
	examples := regexp.MustCompile("(?s)```cypher\n(.*?)```\n(?:\\s*```text\n(.*?)\n```)?").FindAllStringSubmatch(string(page), -1)
	if len(examples) == 0 {
		t.Fatal("the page has no examples")
	}
	for _, example := range examples {
		if rows := strings.Join(rowTexts(mustRun(t, db, example[1])), "\n"); example[2] != "" && rows != example[2] {
			t.Errorf("%sgives\n%s", example[1], rows)
		}
	}
}
