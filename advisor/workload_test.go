package advisor_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/advisor"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

// advice returns a column of the advice on the workload, for the rows of one detector.
func (d database) advice(detector, column string) (texts []string) {
	for _, row := range d.rows("CALL db.advisor.suggestions()") {
		if row["detector"].Text() == detector {
			texts = append(texts, row[column].Text())
		}
	}
	slices.Sort(texts)
	return texts
}

func TestStatisticsKeepNoValue(t *testing.T) {
	db := open(t, t.TempDir(), engine.Options{})
	for i := range 30 {
		db.run(fmt.Sprintf("MATCH (u:User {pin: 77%d}) /* secret */ WHERE u.name IN ['secret', 'x'] RETURN u.a + 'secret', $p", i), "p", "secret")
	}
	if _, err := db.Execute(t.Context(), engine.Request{Query: "RETURN 7788 / 0"}); err == nil {
		t.Fatal("a division by zero passed")
	}
	stats := db.rows("CALL db.advisor.queryStats() YIELD query, calls, errors, rows RETURN query, calls, errors, rows ORDER BY calls")
	want := "[map[calls:1 errors:1 query:'RETURN $_1 / $_2' rows:0] " +
		"map[calls:30 errors:0 query:'MATCH (u:User {pin: $_1}) WHERE u.name IN $_2 RETURN u.a + $_3, $p' rows:0]]"
	if fmt.Sprint(stats) != want {
		t.Errorf("got %v", stats)
	}
	advice := db.rows("CALL db.advisor.suggestions() YIELD explanation, query, ddl, rewritten_query, detector RETURN *")
	if all := fmt.Sprint(advice); strings.Contains(all, "secret") || !strings.Contains(all, "30 different texts") {
		t.Errorf("got %s", all)
	}
	if slow, all := db.rows("CALL db.advisor.slowQueries(60000)"), db.rows("CALL db.advisor.slowQueries(0)"); len(slow) != 0 || len(all) != 2 {
		t.Errorf("%d queries took a minute, and %d any time", len(slow), len(all))
	}
}

func TestStatisticsAreBounded(t *testing.T) {
	var w advisor.Workload
	heavy := w.Recorder("heavy")
	heavy.Record(advisor.Run{Took: time.Second})
	for i := range 5000 {
		w.Recorder(fmt.Sprint(i)).Record(advisor.Run{Took: time.Millisecond})
	}
	if stats := w.Stats(); len(stats) > 1000 || stats[0].Query != "heavy" || !heavy.Record(advisor.Run{}) {
		t.Errorf("there are %d, and the first is %+v", len(stats), stats[0])
	}
}

func TestABurstIsOneClientsLoop(t *testing.T) {
	const step = time.Millisecond
	for name, c := range map[string]struct {
		sessions int
		apart    time.Duration
		want     int64
	}{
		"a loop":                     {1, 2 * step, 60},
		"three loops side by side":   {3, 2 * step, 20},
		"requests now and then":      {1, time.Second, 1},
		"callers that share a pipe":  {1, step / 2, 1},
		"a new connection each time": {60, 2 * step, 1},
	} {
		var w advisor.Workload
		r := w.Recorder("q")
		for i := range 60 {
			r.Record(advisor.Run{Session: fmt.Sprint(i % c.sessions), Started: time.Unix(1, 0).Add(time.Duration(i) * c.apart), Took: step})
		}
		if got := w.Stats()[0].Burst; got != c.want {
			t.Errorf("%s: the burst is %d, want %d", name, got, c.want)
		}
	}
}

func TestTheBatchRewriteDoesWhatTheLoopDid(t *testing.T) {
	db := open(t, t.TempDir(), engine.Options{})
	db.run(people)
	db.run("CREATE INDEX by_team ON :User(team)")
	const query = "MATCH (u:User {team: $team}) WITH u ORDER BY u.id DESC LIMIT $n RETURN count(*), max(u.id) AS last"
	var rows []map[string]int
	var want [][]value.Value
	// The loop is repeated until it has once run without a pause, which a busy machine can put in.
	for try := 0; try < 50 && len(db.advice("BatchRewrite", "id")) == 0; try++ {
		rows, want = nil, nil
		for i := range 60 {
			rows, want = append(rows, map[string]int{"team": i}), append(want, append([]value.Value{value.Int(int64(i))}, db.run(query, "team", i, "n", 3).Rows[0]...))
		}
	}
	got := db.run(db.advice("BatchRewrite", "rewritten_query")[0], "rows", rows, "n", 3)
	if fmt.Sprint(got.Rows) != fmt.Sprint(want) || fmt.Sprint(got.Columns) != "[row_index count(*) last]" {
		t.Errorf("got %v %v, want %v", got.Columns, got.Rows, want)
	}
}

func TestOneSetOfIndexesServesTheWorkload(t *testing.T) {
	db := open(t, t.TempDir(), engine.Options{})
	db.run(people)
	for i := range 20 {
		db.run("MATCH (u:User {team: $t}) RETURN count(u)", "t", i)
		db.run("MATCH (u:User) WHERE u.age = $a AND u.team = $t RETURN u", "a", i, "t", i)
		db.run("MATCH (u:User {email: $e}) RETURN u", "e", "u1")
	}
	// One lookup by seen does not pay for keeping its index up.
	db.run("MATCH (u:User) SET u.seen = u.id")
	db.run("CALL db.resampleOutdatedIndexes()")
	db.run("MATCH (u:User {seen: $n}) RETURN u", "n", 5)

	want := []string{"CREATE INDEX user_email IF NOT EXISTS ON :User(email)", "CREATE INDEX user_team_age IF NOT EXISTS ON :User(team, age)"}
	if got := db.advice("WorkloadIndex", "ddl"); !slices.Equal(got, want) {
		t.Fatalf("got %q, want %q", got, want)
	}
	for _, ddl := range want {
		db.run(ddl)
	}
	if got := db.advice("WorkloadIndex", "ddl"); len(got) > 0 {
		t.Errorf("afterwards there is still %q", got)
	}
}

func TestNeedlessIndexes(t *testing.T) {
	db := open(t, t.TempDir(), engine.Options{})
	db.run(people)
	for _, ddl := range []string{
		"CREATE INDEX used ON :User(email)", "CREATE INDEX unused ON :User(seen)",
		"CREATE INDEX narrow ON :User(team)", "CREATE INDEX wide ON :User(team, age)",
		"CREATE UNIQUE INDEX rule ON :User(id)", "CREATE INDEX id_age ON :User(id, age)",
		"CREATE CONSTRAINT owner FOR (t:Team) REQUIRE t.name IS UNIQUE",
		"CREATE VECTOR INDEX called ON :User(at) OPTIONS {metric: 'euclidean'}",
	} {
		db.run(ddl)
	}
	if early := db.advice("UnusedIndex", "ddl"); len(early) > 0 {
		t.Errorf("with no workload, got %q", early)
	}
	for range 50 {
		db.run("MATCH (u:User {email: $e}) RETURN u", "e", "u1")
		db.run("MATCH (u:User {team: $t}) RETURN count(u)", "t", 1)
	}
	db.run("CALL db.index.vector.queryNodes('called', 1, [1, 1])")
	if got := db.advice("RedundantIndex", "ddl"); !slices.Equal(got, []string{"DROP INDEX narrow IF EXISTS"}) {
		t.Errorf("the redundant ones are %q", got)
	}
	if got := db.advice("UnusedIndex", "ddl"); !slices.Equal(got, []string{"DROP INDEX id_age IF EXISTS", "DROP INDEX unused IF EXISTS"}) {
		t.Errorf("the unused ones are %q", got)
	}
}

func TestTheSessionsLastQueryComesFirst(t *testing.T) {
	db := open(t, t.TempDir(), engine.Options{})
	db.run(people)
	const unbounded, lookup = "MATCH (u:User)-[:KNOWS*]->(v) RETURN count(v)", "MATCH (u:User {email: $e}) RETURN u"
	db.send(engine.Request{Query: unbounded, Session: "a"})
	db.send(engine.Request{Query: lookup, Session: "b", Parameters: parameters("e", "u1")})
	for session, want := range map[string]string{"a": unbounded, "b": lookup, "new": lookup} {
		if rows := byColumn(db.send(engine.Request{Query: "CALL db.advisor.suggestions()", Session: session})); rows[0]["query"].Text() != want {
			t.Errorf("for session %s, got %v", session, rows)
		}
	}
	ranks := db.rows("CALL db.advisor.suggestions($q) YIELD severity, rank RETURN severity ORDER BY rank DESC", "q", "MATCH (u:User {email: 'u1'})-[*]->(v) RETURN v")
	if fmt.Sprint(ranks) != "[map[severity:'CRITICAL'] map[severity:'WARNING'] map[severity:'INFO']]" {
		t.Errorf("got %v", ranks)
	}
}

func TestDismissalOutlivesARestartUntilReset(t *testing.T) {
	dir := t.TempDir()
	const ask, lookup = "CALL db.advisor.suggestions($q)", "MATCH (u:User {email: $e}) RETURN u"
	db := open(t, dir, engine.Options{})
	db.run("CALL db.advisor.dismiss($id)", "id", db.rows(ask, "q", lookup)[0]["id"])
	if _, err := db.Execute(t.Context(), engine.Request{Query: "CALL db.advisor.dismiss('that one')"}); err == nil {
		t.Error("what is no id was dismissed")
	}
	if err := db.Close(); err != nil {
		t.Fatal(err)
	}
	db = open(t, dir, engine.Options{})
	db.run(lookup, "e", "x")
	if got := append(db.rows(ask, "q", lookup), db.rows("CALL db.advisor.suggestions()")...); len(got) > 0 {
		t.Errorf("got %v", got)
	}
	db.run("CALL db.advisor.reset()")
	if len(db.rows(ask, "q", lookup)) != 1 || len(db.rows("CALL db.advisor.queryStats()")) != 0 {
		t.Error("the reset left something")
	}
	db.run(lookup, "e", "x")
	if len(db.rows("CALL db.advisor.queryStats()")) != 1 {
		t.Error("a cached statement is not recorded after the reset")
	}
}

// The second property saves too little of this workload to earn an index of its own, but widening one adds none.
func TestAnIndexIsWidenedForASmallGain(t *testing.T) {
	db := open(t, t.TempDir(), engine.Options{})
	db.run(people)
	for i := range 200 {
		db.run("MATCH (u:User {team: $t}) RETURN avg(u.age)", "t", i%40)
	}
	for i := range 3 {
		db.run("MATCH (u:User) WHERE u.team = $t AND u.age = $a RETURN u", "t", i, "a", i)
	}
	want := []string{"CREATE INDEX user_team_age IF NOT EXISTS ON :User(team, age)"}
	if got := db.advice("WorkloadIndex", "ddl"); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
