package engine_test

import (
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
)

// A batch may start while the one before is being written. Each of these would go wrong if it then stood.
func TestEachBatchActsOnThoseBeforeIt(t *testing.T) {
	for name, c := range map[string]struct{ body, query, want string }{
		"a counter":       {"MATCH (n:N {i: 0}) SET n.sum = n.sum + i", "MATCH (n:N) RETURN n.sum", "1830"},
		"a chain":         {"MATCH (n:N {i: i - 1}) CREATE (n)-[:NEXT]->(:N {i: i})", "MATCH (n:N) RETURN count(*)", "61"},
		"a merge":         {"MERGE (:N {i: i / 2})", "MATCH (n:N) RETURN count(*)", "31"},
		"a count":         {"MATCH (n:N) WITH i, count(*) AS seen CREATE (:N {i: i, sum: seen})", "MATCH (n:N) RETURN sum(n.sum)", "1830"},
		"a passing error": {"OPTIONAL MATCH (n:N {i: i - 1}) CREATE (:N {i: i, sum: 1 / CASE WHEN n IS NULL THEN 0 ELSE 1 END})", "MATCH (n:N) RETURN sum(n.sum)", "60"},
		"no dependence":   {"CREATE (:N {i: i, sum: i})", "MATCH (n:N) RETURN sum(n.sum)", "1830"},
	} {
		t.Run(name, func(t *testing.T) {
			db := openDB(t, engine.Options{})
			mustRun(t, db, "CREATE UNIQUE INDEX by_i ON :N(i)")
			mustRun(t, db, "CREATE (:N {i: 0, sum: 0})")
			mustRun(t, db, "UNWIND range(1, 60) AS i CALL (i) { "+c.body+" } IN TRANSACTIONS OF 1 ROW")
			wantRows(t, db, c.want, c.query)
		})
	}
}

func TestAFailedBatchCountsAllThatStand(t *testing.T) {
	for name, query := range map[string]string{
		"in a batch":      "UNWIND range(1, 20) AS i CALL (i) { CREATE (:N {i: i, x: 1 / (i - 11)}) } IN TRANSACTIONS OF 2 ROWS",
		"between batches": "UNWIND range(1, 20) AS i WITH i, 1 / (i - 11) AS x CALL (i, x) { CREATE (:N {i: i, x: x}) } IN TRANSACTIONS OF 2 ROWS",
	} {
		t.Run(name, func(t *testing.T) {
			db := openDB(t, engine.Options{})
			_, err := db.Execute(t.Context(), request(query))
			wantCode(t, err, status.ArithmeticError, "which stand: 5")
			wantRows(t, db, "10 | 10", "MATCH (n:N) RETURN count(*), max(n.i)")
		})
	}
}

func TestADuplicateInTheNextBatchIsRefused(t *testing.T) {
	db := openDB(t, engine.Options{})
	mustRun(t, db, "CREATE UNIQUE INDEX by_i ON :N(i)")
	_, err := db.Execute(t.Context(), request("UNWIND [1, 2, 3, 3] AS i CALL (i) { CREATE (:N {i: i}) } IN TRANSACTIONS OF 1 ROW"))
	wantCode(t, err, status.ConstraintValidationFailed, "which stand: 3")
}

func TestNoErrorInvitesRunningCommittedBatchesAgain(t *testing.T) {
	db, failure := openDB(t, engine.Options{}), make(chan error, 1)
	go func() {
		_, err := db.Execute(t.Context(), request("UNWIND range(1, 1000000) AS i CALL (i) { CREATE (:N) } IN TRANSACTIONS OF 1 ROW"))
		failure <- err
	}()
	for len(mustRun(t, db, "MATCH (n:N) RETURN 1 LIMIT 1").Rows) == 0 {
		time.Sleep(time.Millisecond)
	}
	if err := db.Close(); err != nil {
		t.Fatal(err)
	}
	wantCode(t, <-failure, status.TransactionTerminated, "stopped part-way")
}
