package engine_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

const awaitTriggers = "CALL db.triggers.await()"

func runAll(t *testing.T, e executor, queries ...string) {
	t.Helper()
	for _, query := range queries {
		mustRun(t, e, query)
	}
}

func register(t *testing.T, db *engine.DB, name string, call func(context.Context) error) {
	t.Helper()
	err := db.RegisterFunction(engine.Function{Name: name, Volatile: true, Call: func(ctx context.Context, _ []value.Value) (value.Value, error) {
		return value.Int(1), call(ctx)
	}})
	if err != nil {
		t.Fatal(err)
	}
}

// Writers conflict with each other and with the trigger. Each entry must still come once, and after the last of its node.
func TestTriggersSeeEachCommitOnceAndInOrder(t *testing.T) {
	const writers, commits = 6, 40
	dir := t.TempDir()
	db := openDir(t, dir, engine.Options{})
	runAll(t, db, "UNWIND range(0, 2) AS i CREATE (:Counter {i: i, n: 0}), (:Mirror {i: i, n: 0})", "CREATE (:Total {n: 0})",
		`CREATE TRIGGER mirror ON :Counter UPDATE AFTER COMMIT EXECUTE MATCH (m:Mirror {i: $after.i}), (:Counter {i: $after.i}), (t:Total)
			CALL db.assert(m.n = $before.n, 'out of order') SET m.n = $after.n, t.seen = coalesce(t.seen, 0) + 1 ON ERROR DEAD_LETTER`,
		"CREATE TRIGGER total ON :Counter UPDATE BEFORE COMMIT EXECUTE MATCH (t:Total) WHERE $after.i = 0 SET t.n = t.n + 1")
	var all sync.WaitGroup
	for w := range writers {
		all.Go(func() {
			for range commits {
				if _, err := db.Execute(t.Context(), request("MATCH (c:Counter {i: $i}) SET c.n = c.n + 1", "i", w%3)); err != nil {
					t.Error(err)
				}
			}
		})
	}
	all.Wait()
	mustRun(t, db, awaitTriggers)
	wantRows(t, db, "80 | 80 | 240; 80 | 80 | 240; 80 | 80 | 240", "MATCH (m:Mirror), (t:Total) RETURN m.n, t.n, t.seen")
	wantRows(t, db, "", "SHOW TRIGGER FAILURES")
	wantSound(t, db, dir)
}

func TestAnEventOfALongTransactionIsNotPassedOver(t *testing.T) {
	db := openDB(t, engine.Options{})
	runAll(t, db, "CREATE (:A {n: 0})", "CREATE TRIGGER copy ON :A CREATE AFTER COMMIT EXECUTE CREATE (:B {n: $after.n})")
	tx, err := db.Begin(t.Context(), engine.TxOptions{})
	if err != nil {
		t.Fatal(err)
	}
	mustRun(t, tx, "CREATE (:A {n: 1})")
	runAll(t, db, "CREATE (:A {n: 2})", awaitTriggers, "CREATE (:A {n: 3})", awaitTriggers)
	if _, err := tx.Commit(t.Context()); err != nil {
		t.Fatal(err)
	}
	mustRun(t, db, awaitTriggers)
	wantRows(t, db, "2; 3; 1", "MATCH (b:B) RETURN b.n ORDER BY id(b)")
}

func TestATriggerIsPartOfItsTransaction(t *testing.T) {
	db := openDB(t, engine.Options{})
	early, err := db.Begin(t.Context(), engine.TxOptions{})
	if err != nil {
		t.Fatal(err)
	}
	mustRun(t, early, "CREATE (:A)")
	tx, err := db.Begin(t.Context(), engine.TxOptions{})
	if err != nil {
		t.Fatal(err)
	}
	runAll(t, tx, "CREATE (:A)", "CREATE TRIGGER stamp ON :A CREATE BEFORE COMMIT EXECUTE MATCH (a) WHERE id(a) = $node SET a.stamped = true", "CREATE (:A)")
	wantRows(t, tx, "null; true", "MATCH (a:A) RETURN a.stamped ORDER BY id(a)")
	wantRows(t, db, "", "SHOW TRIGGERS")
	if _, err := tx.Commit(t.Context()); err != nil {
		t.Fatal(err)
	}
	_, err = early.Commit(t.Context())
	wantCode(t, err, status.Conflict) // it cannot slip past the trigger
}

func TestATriggerThatKeepsFailingIsDisabledAndLosesNothing(t *testing.T) {
	dir := t.TempDir()
	db := openDir(t, dir, engine.Options{Limits: engine.Limits{TriggerFailures: 3}})
	const standing = "SHOW TRIGGERS YIELD enabled, pending, failures, problem RETURN enabled, pending, failures, problem CONTAINS '3 events in a row'"
	runAll(t, db, "CREATE TRIGGER invert ON :A CREATE AFTER COMMIT EXECUTE CREATE (:B {n: 1 / $after.n}) ON ERROR DEAD_LETTER",
		"UNWIND [0, 0, 1, 0, 0, 1] AS n CREATE (:A {n: n})", awaitTriggers)
	wantRows(t, db, "true | 0 | 4 | null", standing)
	runAll(t, db, "UNWIND [0, 0, 0, 0, 1] AS n CREATE (:A {n: n})", awaitTriggers, "CREATE (:A {n: 1})", awaitTriggers)
	wantRows(t, db, "false | 3 | 7 | true", standing)

	var backup bytes.Buffer
	if _, err := db.Backup(t.Context(), &backup); err != nil {
		t.Fatal(err)
	}
	wantSound(t, db, dir)
	dir = filepath.Join(t.TempDir(), "restored")
	if err := engine.Restore(t.Context(), &backup, dir); err != nil {
		t.Fatal(err)
	}
	db = openDir(t, dir, engine.Options{})
	wantRows(t, db, "false | 3 | 7 | true", standing)
	runAll(t, db, "ALTER TRIGGER invert SET EXECUTE CREATE (:B)", "ALTER TRIGGER invert ENABLE", "CALL db.triggers.replay('invert')", awaitTriggers)
	wantRows(t, db, "true | 0 | 0 | null", standing)
	wantRows(t, db, "12 | 12", "RETURN COUNT { (:A) }, COUNT { (:B) }")
	wantSound(t, db, dir)
}

func TestEventsOutliveTheProcessAndWaitForTheirFunctions(t *testing.T) {
	dir := t.TempDir()
	db := openDir(t, dir, engine.Options{})
	running := make(chan struct{})
	register(t, db, "slow", func(ctx context.Context) error {
		close(running)
		<-ctx.Done()
		return ctx.Err()
	})
	mustRun(t, db, "CREATE TRIGGER copy ON :A CREATE AFTER COMMIT EXECUTE CREATE (:B {size: size($after.text) * slow()}) ON ERROR DEAD_LETTER")
	mustRun(t, db, "CREATE (:A {text: $text}), (:A {text: ''})", "text", largeContent)
	<-running
	wantSound(t, db, dir)

	db = openDir(t, dir, engine.Options{})
	wantRows(t, db, "2 | 0", "SHOW TRIGGERS YIELD pending, failures")
	register(t, db, "slow", func(context.Context) error { return nil })
	runAll(t, db, "ALTER TRIGGER copy ENABLE", awaitTriggers)
	wantRows(t, db, "2200000; 0", "MATCH (b:B) RETURN b.size ORDER BY id(b)")
	wantSound(t, db, dir)
}

func TestABodyThatIsEndedOrPanicsFailsItsEventAlone(t *testing.T) {
	dir := t.TempDir()
	db := openDir(t, dir, engine.Options{Limits: engine.Limits{QueryMemory: 1 << 20}})
	running := make(chan struct{}, 1)
	register(t, db, "hang", func(ctx context.Context) error {
		select {
		case running <- struct{}{}:
		default:
		}
		<-ctx.Done()
		return ctx.Err()
	})
	register(t, db, "crash", func(context.Context) error { panic("on purpose") })
	runAll(t, db, `CREATE TRIGGER odd ON :A CREATE AFTER COMMIT EXECUTE CREATE (:Begun)
		CREATE (:B {n: CASE $after.n WHEN 1 THEN hang() WHEN 3 THEN crash() WHEN 5 THEN size([i IN range(1, 9000000) | i]) ELSE $after.n END}) ON ERROR DEAD_LETTER`,
		"UNWIND range(1, 2) AS n CREATE (:A {n: n})")
	<-running
	id := mustRun(t, db, "SHOW TRANSACTIONS YIELD transactionId, username WHERE username = 'trigger:odd'").Rows[0][0]
	mustRun(t, db, "TERMINATE TRANSACTION $id", "id", id)
	runAll(t, db, awaitTriggers, "UNWIND range(3, 6) AS n CREATE (:A {n: n})", awaitTriggers)
	wantRows(t, db, "[2, 4, 6] | 3", "MATCH (b:B) RETURN collect(b.n), COUNT { (:Begun) }")
	wantRows(t, db, "'TransactionTerminated'; 'UnknownError'; 'LimitExceeded'", "SHOW TRIGGER FAILURES YIELD code RETURN split(code, '.')[-1]")
	wantSound(t, db, dir)
}

func TestDroppingATriggerLeavesTheRestOfItsCascades(t *testing.T) {
	dir := t.TempDir()
	db := openDir(t, dir, engine.Options{})
	for _, name := range []string{"a", "b", "c"} {
		mustRun(t, db, fmt.Sprintf("CREATE TRIGGER %s ON :A CREATE AFTER COMMIT EXECUTE CREATE (:B {by: '%[1]s'})", name))
	}
	tx, err := db.Begin(t.Context(), engine.TxOptions{})
	if err != nil {
		t.Fatal(err)
	}
	runAll(t, tx, "CREATE (:A), (:A)", "ALTER TRIGGER a DISABLE", "ALTER TRIGGER b DISABLE")
	if _, err := tx.Commit(t.Context()); err != nil {
		t.Fatal(err)
	}
	runAll(t, db, awaitTriggers, "DROP TRIGGER a")
	wantRows(t, db, "'b' | 2; 'c' | 0", "SHOW TRIGGERS YIELD name, pending")
	wantSound(t, db, dir)
	db = openDir(t, dir, engine.Options{})
	runAll(t, db, "ALTER TRIGGER b ENABLE", awaitTriggers)
	wantRows(t, db, "['c', 'c', 'b', 'b']", "MATCH (b:B) RETURN collect(b.by)")
	wantSound(t, db, dir)
}

func TestABodyHasTheRightsOfAnEditor(t *testing.T) {
	db := openDB(t, engine.Options{})
	err := db.RegisterProcedure(engine.Procedure{Name: "peek", Call: func(_ context.Context, call *engine.Call, _ []value.Value) error {
		_, err := call.Query("SHOW USERS", nil)
		return err
	}})
	if err != nil {
		t.Fatal(err)
	}
	runAll(t, db, "CREATE TRIGGER who ON :A CREATE AFTER COMMIT EXECUTE CREATE (:B {user: $user})",
		"CREATE TRIGGER again ON :B CREATE AFTER COMMIT EXECUTE CREATE (:C {user: $user})", "CREATE TRIGGER peek ON :D CREATE BEFORE COMMIT EXECUTE CALL peek()")
	admin := engine.WithPrincipal(t.Context(), engine.Principal{Name: "ada", Roles: []engine.Role{engine.Admin}})
	if _, err := db.Execute(admin, request("CREATE (:A)")); err != nil {
		t.Fatal(err)
	}
	mustRun(t, db, awaitTriggers)
	wantRows(t, db, "'ada'; 'ada'", "MATCH (n:B|C) RETURN n.user")
	_, err = db.Execute(admin, request("CREATE (:D)"))
	wantCode(t, err, status.Forbidden, "trigger:peek")
}

func TestADumpMakesTheSameTriggers(t *testing.T) {
	db, other := openDB(t, engine.Options{}), openDB(t, engine.Options{})
	mustRun(t, db, "CREATE TRIGGER $name ON [:`a;b`] UPDATE BEFORE COMMIT EXECUTE MATCH (n) // a remark\n RETURN n.x AS disabled, ';' ORDER BY disabled ON ERROR RETRY 1 DISABLED", "name", "odd `name")
	schema, err := db.Schema(t.Context())
	if err != nil || len(schema.Triggers) != 1 {
		t.Fatal(schema, err)
	}
	runAll(t, other, schema.Statements...)
	wantRows(t, other, strings.Join(rowTexts(mustRun(t, db, "SHOW TRIGGERS YIELD *")), "; "), "SHOW TRIGGERS YIELD *")
	wantRows(t, other, "", "CALL db.schema.diff($script)", "script", strings.Join(schema.Statements, ";"))
}

func TestAnImportFiresTriggers(t *testing.T) {
	db := openDB(t, engine.Options{})
	runAll(t, db, "CREATE TRIGGER odd ON :A CREATE BEFORE COMMIT EXECUTE CALL db.assert($after.n <> 2, 'not two')",
		"CREATE TRIGGER nodes ON :A CREATE AFTER COMMIT EXECUTE CREATE (:B {n: $after.n})",
		"CREATE TRIGGER edges ON [:R] CREATE AFTER COMMIT EXECUTE MATCH (a) WHERE id(a) = $tgt CREATE (:B {n: -a.n})")
	var bad []engine.BadRow
	options := engine.ImportOptions{SkipBadRows: true, Report: func(update engine.ImportNews) error {
		bad = append(bad, update.BadRows...)
		return nil
	}}
	err := db.Import(t.Context(), options, func(im *engine.Importer) error {
		column := engine.ImportColumn{Key: "n", Rows: []uint32{0, 1, 2}, Values: []value.Value{value.Int(1), value.Int(2), value.Int(3)}}
		return errors.Join(
			im.Add(engine.ImportRows{Names: [][]string{{"A"}}, Rows: []uint32{0, 0, 0}, Columns: []engine.ImportColumn{column}}),
			im.Add(engine.ImportRows{Names: [][]string{{"R"}}, Rows: []uint32{0}, Starts: []int64{0}, Ends: []int64{2}}),
			im.Commit(nil, true))
	})
	if err != nil || len(bad) != 1 || !strings.Contains(bad[0].Message, "not two") {
		t.Fatalf("the import gave %v, and the bad rows %v", err, bad)
	}
	mustRun(t, db, awaitTriggers)
	wantRows(t, db, "-3; 1; 3", "MATCH (b:B) RETURN b.n ORDER BY b.n")
}

func TestFailedBodiesDoNotUseUpTheStatementsMemory(t *testing.T) {
	db := openDB(t, engine.Options{Limits: engine.Limits{QueryMemory: 2 << 20}})
	runAll(t, db, `CREATE TRIGGER sort ON :A CREATE BEFORE COMMIT
		EXECUTE UNWIND range(0, 5000) AS i WITH i ORDER BY -i CREATE (:B {n: 1 / (i - 4990)}) ON ERROR DEAD_LETTER`,
		"UNWIND range(1, 60) AS i CALL () { CREATE (:A) } IN TRANSACTIONS OF 20 ROWS")
	wantRows(t, db, "60 | 0", "RETURN COUNT { (:A) }, COUNT { (:B) }")
	wantRows(t, db, "'ArithmeticError' | 60", "SHOW TRIGGER FAILURES YIELD code RETURN split(code, '.')[-1], count(*)")
}

func TestTheAdvisorSeesWhatBodiesRun(t *testing.T) {
	db := openDB(t, engine.Options{})
	runAll(t, db, "UNWIND range(1, 3000) AS i CREATE (:User {id: i})",
		"CREATE TRIGGER mark ON :Login CREATE BEFORE COMMIT EXECUTE MATCH (u:User {id: $after.user}) SET u.seen = true",
		"UNWIND range(1, 100) AS i CREATE (:Login {user: i})")
	wantRows(t, db, "'CREATE INDEX' | true", "CALL db.advisor.suggestions() YIELD kind, ddl RETURN kind, ddl CONTAINS ':User(id)'")
}
