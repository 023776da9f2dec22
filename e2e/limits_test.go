package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/e2e/harness"
)

func nested(levels int) any {
	if levels == 0 {
		return 1
	}
	return []any{nested(levels - 1)}
}

func TestLimitsOfSize(t *testing.T) {
	s := harness.Start(t, "--max-query-text", "1KiB", "--max-request", "64KiB", "--max-reply", "32KiB", "--max-nesting", "20",
		"--query-memory", "4MiB", "--max-vector-dimensions", "4", "--max-transactions", "2")
	onEachDoor(t, s, func(t *testing.T, door harness.Door) {
		passes := func(flag, query string, parameters ...any) {
			t.Helper()
			harness.WantError(t, errorOf(door.Execute(harness.Query(query, parameters...))), status.LimitExceeded, flag)
		}
		passes("--max-query-text", "CREATE (:Stray {p: '"+strings.Repeat("x", 1024)+"'})")
		passes("--max-request", "CREATE (:Stray {p: $p})", "p", strings.Repeat("x", 64<<10))
		passes("--max-request", "CREATE (:Stray {p: $p})", "p", strings.Repeat("x", 8<<20))
		door.Want(t, "[[64000]]", "RETURN size($p)", "p", strings.Repeat("x", 64_000))
		passes("--max-nesting", "CREATE (:Stray) RETURN "+strings.Repeat("[", 21)+strings.Repeat("]", 21))
		passes("--max-nesting", "CREATE (:Stray) RETURN $p", "p", nested(21))
		door.Want(t, "[[1]]", "RETURN size($p)", "p", nested(20))
		passes("--query-memory", "CREATE (:Stray) WITH 1 AS one UNWIND range(1, 1000) AS a UNWIND range(1, 1000) AS b RETURN size(collect([a, b]))")
		passes("--query-memory", "UNWIND range(1, 1000) AS a UNWIND range(1, 1000) AS b CREATE (:Stray {a: a, b: b})")
		passes("--max-vector-dimensions", "CREATE VECTOR INDEX v ON :Stray(v) OPTIONS {dimensions: 5}")

		const many = "UNWIND range(1, 20000) AS n RETURN n"
		passes("--max-reply", many)
		passes("ExecuteStream", "CREATE (:Stray) WITH 1 AS one "+many)
		if streamed, err := door.Stream(harness.Query(many)); err != nil || len(streamed.Rows) != 20_000 {
			t.Errorf("streamed %d rows: %v", len(streamed.Rows), err)
		}

		first, second := begin(t, door, harness.Request{}), begin(t, door, harness.Request{})
		harness.WantError(t, errorOf(door.Begin(harness.Request{})), status.TooManyTransactions, "--max-transactions")
		door.Want(t, "[[0]]", "MATCH (n) RETURN count(n)")
		check(t, door.Rollback(first))
		check(t, door.Rollback(second))
	})
}

func TestLimitsOfTime(t *testing.T) {
	s := harness.Start(t, "--statement-timeout", "300ms", "--idle-timeout", "200ms", "--history", "1h", "--max-transactions", "1")
	onEachDoor(t, s, func(t *testing.T, door harness.Door) {
		harness.WantError(t, errorOf(door.Execute(harness.Query("CREATE (:Stray) WITH 1 AS one "+endless))), status.TransactionTimedOut, "--statement-timeout")
		harness.WantError(t, errorOf(door.Stream(harness.Request{Query: endless, TimeoutMS: 1})), status.TransactionTimedOut)
		then := time.Now().Add(-2 * time.Hour).Format(time.RFC3339)
		harness.WantError(t, errorOf(door.Execute(harness.Query("MATCH (n) RETURN n AS OF TIMESTAMP $t", "t", then))), status.TimestampOutOfRange, "--history")

		// The idle transaction holds the only place, so another can begin just when it has expired.
		idle := begin(t, door, harness.Request{})
		next, err := door.Begin(harness.Request{})
		for tries := 0; status.Is(err, status.TooManyTransactions) && tries < 100_000; tries++ {
			next, err = door.Begin(harness.Request{})
		}
		check(t, err)
		_ = door.Rollback(next.TransactionID) // it may have expired too
		if err := errorOf(door.Commit(idle)); err == nil || !strings.Contains(err.Error(), "--idle-timeout") {
			t.Errorf("committing an expired transaction gave %v", err)
		}
	})
	s.Stop(t)
	s.Restart(t, "--statement-timeout", "1m").GRPC().Want(t, "[[0]]", "MATCH (n) RETURN count(n)")
}

func TestAFullDiskLeavesReadsWorking(t *testing.T) {
	s := harness.Start(t)
	s.GRPC().Must(t, "CREATE (:Kept)")
	s.Stop(t)
	onEachDoor(t, s.Restart(t, "--min-free-disk", "1EiB"), func(t *testing.T, door harness.Door) {
		harness.WantError(t, errorOf(door.Execute(harness.Query("CREATE (:Stray)"))), status.OutOfDiskSpace, "--min-free-disk")
		door.Want(t, "[[1]]", "MATCH (n) RETURN count(n)")
	})
}

func TestLimitOfConnections(t *testing.T) {
	s := harness.Start(t, "--max-connections", "1")
	holder := s.Dial(t)
	harness.GRPCDoor(holder).Must(t, "RETURN 1")
	for _, door := range s.Doors() {
		harness.WantError(t, errorOf(door.Execute(harness.Query("CREATE (:Stray)"))), status.TooManyConnections, "--max-connections")
	}
	if code, _, _, err := s.HTTP("GET", "/healthz", "", "Connection", "close"); code != 200 {
		t.Errorf("at the limit, /healthz gave %d, %v", code, err)
	}

	// The refused connection gets the place, once the server has seen that it is free.
	check(t, holder.Close())
	err := errorOf(s.GRPC().Execute(harness.Query("RETURN 1")))
	for tries := 0; err != nil && tries < 10_000; tries++ {
		err = errorOf(s.GRPC().Execute(harness.Query("RETURN 1")))
	}
	check(t, err)
	s.GRPC().Want(t, "[[0]]", "MATCH (n) RETURN count(n)")
}
