package engine_test

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

func commitError(t *testing.T, tx *engine.Tx) error {
	_, err := tx.Commit(t.Context())
	return err
}

// park runs a statement that writes and then waits to be cancelled. It returns once that is waiting, with a
// function that gives its error.
func park(t *testing.T, db *engine.DB, e executor) func() error {
	t.Helper()
	parked := make(chan struct{})
	ended := make(chan error, 1)
	name := fmt.Sprint("test.park", time.Now().UnixNano())
	err := db.RegisterFunction(engine.Function{Name: name, Volatile: true, Call: func(ctx context.Context, _ []value.Value) (value.Value, error) {
		close(parked)
		<-ctx.Done()
		return value.Null(), ctx.Err()
	}})
	if err != nil {
		t.Fatal(err)
	}
	go func() {
		_, err := e.Execute(t.Context(), request("CREATE (:Stray) RETURN "+name+"()"))
		ended <- err
	}()
	<-parked
	return sync.OnceValue(func() error { return <-ended })
}

func TestATransactionSeesItsSnapshotAndItsOwnWrites(t *testing.T) {
	db := openDB(t, engine.Options{})
	const names = "MATCH (n) RETURN n.name ORDER BY n.name"
	first := mustRun(t, db, "CREATE (:A {name: 'a'})").Timestamp
	reader, writer := begin(t, db, engine.TxOptions{ReadOnly: true, After: first}), begin(t, db, engine.TxOptions{})
	mustRun(t, writer, "CREATE (:A {name: 'b'})")
	mustRun(t, writer, "CREATE INDEX a_name ON :A(name)")
	wantRows(t, writer, "'a'; 'b'", names)
	wantRows(t, db, "'a'", names)
	wantRows(t, db, "", "SHOW INDEXES YIELD name")
	committed, err := writer.Commit(t.Context())
	if err != nil || !committed.After(first) {
		t.Fatal(committed, err)
	}
	wantRows(t, reader, "'a'", names)
	wantRows(t, begin(t, db, engine.TxOptions{After: committed}), "'a'; 'b'", names)
	wantCode(t, commitError(t, writer), status.TransactionNotFound, "committed or rolled back")

	_, err = reader.Execute(t.Context(), engine.Request{Query: names, After: committed})
	wantCode(t, err, status.InvalidBookmark, "began before")
	_, err = db.Begin(t.Context(), engine.TxOptions{After: committed.Add(time.Hour)})
	wantCode(t, err, status.InvalidBookmark, "future")
	_, err = db.Transaction(t.Context(), "nonsense")
	wantCode(t, err, status.TransactionNotFound, "nonsense")
}

func TestAReadOnlyTransactionRefusesEveryWrite(t *testing.T) {
	db := openDB(t, engine.Options{})
	for _, query := range []string{"CREATE ()", "MATCH (n:None) SET n.p = 1", "CALL { CREATE () }", "CREATE INDEX i ON :A(p)", "CALL db.migrations.acquire('me', 1)", "CALL db.migrations.excludeWriters()"} {
		wantFailure(t, begin(t, db, engine.TxOptions{ReadOnly: true}), status.AccessMode, "read-only", query)
	}
}

func TestAFailedStatementRollsItsTransactionBack(t *testing.T) {
	db := openDB(t, engine.Options{})
	for query, code := range map[string]status.Code{
		"RETURN 1 / 0": status.ArithmeticError, "RETURN": status.SyntaxError, "RETURN $p": status.ParameterMissing,
		"CREATE (:A {p: 1})": status.ConstraintValidationFailed, "CALL { CREATE () } IN TRANSACTIONS": status.SemanticError,
	} {
		tx := begin(t, db, engine.TxOptions{})
		mustRun(t, tx, "CREATE (:A {p: 1})")
		mustRun(t, tx, "CREATE CONSTRAINT FOR (a:A) REQUIRE a.p IS UNIQUE")
		wantFailure(t, tx, code, "", query)
		wantCode(t, commitError(t, tx), status.TransactionNotFound, "a statement in it failed")
		wantRows(t, db, "0", "MATCH (n) RETURN count(n)")
		wantRows(t, db, "", "SHOW CONSTRAINTS")
	}
}

func TestAnIdleTransactionIsRolledBack(t *testing.T) {
	db := openDB(t, engine.Options{Limits: engine.Limits{IdleTime: time.Millisecond, Transactions: 1}})
	tx := begin(t, db, engine.TxOptions{})
	_, err := db.Transaction(t.Context(), tx.ID())
	for ticks := time.Tick(time.Millisecond); err == nil; <-ticks {
		_, err = db.Transaction(t.Context(), tx.ID())
	}
	wantCode(t, err, status.TransactionTimedOut, "--idle-timeout")
	wantCode(t, commitError(t, tx), status.TransactionTimedOut, "--idle-timeout")
	begin(t, db, engine.TxOptions{}) // its place is free again
}

func TestShowAndTerminateTransactions(t *testing.T) {
	db := openDB(t, engine.Options{Limits: engine.Limits{Transactions: 2}})
	idle, busy := begin(t, db, engine.TxOptions{}), begin(t, db, engine.TxOptions{})
	_, err := db.Begin(t.Context(), engine.TxOptions{})
	wantCode(t, err, status.TooManyTransactions, "--max-transactions")
	mustRun(t, idle, "CREATE (:Stray)")
	inBusy, alone := park(t, db, busy), park(t, db, db)

	wantFailure(t, busy, status.TransactionAccessedConcurrently, "one at a time", "RETURN 1")
	wantCode(t, commitError(t, busy), status.TransactionAccessedConcurrently)
	wantRows(t, db, "'Idle' | true | null | true; 'Running' | true | 'CREATE' | true; 'Running' | false | 'CREATE' | true; 'Running' | false | 'SHOW T' | true",
		"SHOW TRANSACTIONS YIELD * RETURN status, explicit, left(currentQuery, 6), NOT explicit OR estimatedUsedHeapMemory > 100")

	ids := mustRun(t, db, "SHOW TRANSACTIONS YIELD transactionId RETURN collect(transactionId)[..3]").Rows[0][0]
	wantRows(t, db, strings.Repeat("'Transaction terminated.'; ", 3)+"'Transaction not found.'", "TERMINATE TRANSACTIONS $ids, 'other' YIELD message", "ids", ids)
	for _, err := range []error{inBusy(), alone(), commitError(t, idle), commitError(t, busy)} {
		wantCode(t, err, status.TransactionTerminated, "TERMINATE TRANSACTION")
	}
	wantRows(t, db, "1", "SHOW TRANSACTIONS YIELD status RETURN count(*)")
	wantRows(t, db, "0", "MATCH (n) RETURN count(n)")
}

func TestCloseRollsBackWhatIsOpen(t *testing.T) {
	dir := t.TempDir()
	db := openDir(t, dir, engine.Options{})
	idle := begin(t, db, engine.TxOptions{})
	mustRun(t, idle, "CALL db.migrations.excludeWriters()")
	mustRun(t, idle, "CREATE (:Stray)")
	inBusy, alone := park(t, db, begin(t, db, engine.TxOptions{})), park(t, db, db)
	if err := db.Close(); err != nil {
		t.Fatal(err)
	}
	_, begun := db.Begin(t.Context(), engine.TxOptions{})
	for _, err := range []error{inBusy(), alone(), commitError(t, idle), begun} {
		wantCode(t, err, status.DatabaseUnavailable, "closed")
	}
	wantRows(t, openDir(t, dir, engine.Options{}), "0", "MATCH (n) RETURN count(n)")
}

func TestWhatCountsTowardsQueryMemory(t *testing.T) {
	db := openDB(t, engine.Options{Limits: engine.Limits{QueryMemory: 1 << 20}})
	mustRun(t, db, "UNWIND range(1, 10000) AS i CALL (i) { CREATE (:Kept {i: i}) } IN TRANSACTIONS OF 500 ROWS")
	for _, holder := range []string{
		"WITH i ORDER BY -i RETURN count(*)", "WITH i, count(*) AS n RETURN count(*)", "WITH DISTINCT i RETURN count(*)",
		"RETURN size(collect(i))", "RETURN percentileDisc(i, 0.5)", "RETURN i", "CREATE (:Stray)",
		"MATCH (k) WHERE id(k) = i % 10000 SET k.stray = i", "MATCH (k) WHERE id(k) = i % 10000 DELETE k",
		"MERGE SAME (:Stray {i: i})", "FOREACH (j IN [] | CREATE ()) RETURN sum(i)",
	} {
		query := "CYPHER updates=atomic UNWIND range(1, $n) AS i " + holder
		wantFailure(t, db, status.LimitExceeded, "--query-memory", query, "n", 500_000)
		tx := begin(t, db, engine.TxOptions{})
		mustRun(t, tx, query, "n", 100)
		_ = tx.Rollback()
	}
	wantRows(t, db, "10000 | 0", "MATCH (n) RETURN count(n), count(n.stray)")

	// What a statement held is free for the next, but its writes stay.
	tx := begin(t, db, engine.TxOptions{})
	for range 20 {
		mustRun(t, tx, "UNWIND range(1, 5000) AS i WITH i ORDER BY -i RETURN size(collect(i))")
	}
	var err error
	for i := 0; err == nil && i < 100; i++ {
		_, err = tx.Execute(t.Context(), request("UNWIND range(1, 100) AS i CREATE (:Stray)"))
	}
	wantCode(t, err, status.LimitExceeded, "--query-memory")
}
