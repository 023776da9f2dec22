package advisor_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

func TestVerifyMeasuresAndLeavesNoTrace(t *testing.T) {
	db := open(t, t.TempDir(), engine.Options{})
	db.run(people)

	index := db.rows("EXPLAIN SUGGEST VERIFY MATCH (u:User {email: $e}) SET u.seen = u.seen + 1 RETURN u.seen", "e", "u7")[0]
	if before, after := index["db_hits_before"].Int(), index["db_hits_after"].Int(); before < 4000 || after > 10 || after == 0 {
		t.Errorf("the hits went from %d to %d", before, after)
	}
	if !index["same_rows"].Bool() || index["time_ms_after"].Float() <= 0 || !index["recall"].IsNull() {
		t.Errorf("got %v", index)
	}

	vector := db.rows("EXPLAIN SUGGEST VERIFY MATCH (u:User) RETURN u.id ORDER BY vector_distance(u.at, $q) LIMIT 5", "q", []float64{3.2, 7.3})
	if vector[0]["recall"].Float() != 1 || !vector[1]["db_hits_before"].IsNull() {
		t.Errorf("got %v", vector)
	}

	if got := db.run("SHOW INDEXES"); len(got.Rows) > 0 || db.rows("MATCH (u:User) RETURN sum(u.seen) AS n")[0]["n"].Int() != 0 {
		t.Errorf("a dry run left %v behind", got.Rows)
	}
	if recorded := db.rows("CALL db.advisor.queryStats() YIELD query WHERE query CONTAINS 'email: $e' RETURN query"); len(recorded) > 0 {
		t.Errorf("a dry run was recorded: %v", recorded)
	}
}

func TestVerifyTellsWhenARewriteDiffers(t *testing.T) {
	db := open(t, t.TempDir(), engine.Options{})
	db.run("CREATE (:First)-[:NEXT]->({n: 1})-[:NEXT]->({n: 2})-[:NEXT]->()-[:NEXT]->()-[:NEXT]->()")
	if bound := db.rows("EXPLAIN SUGGEST VERIFY MATCH (:First)-[:NEXT*]->(n) RETURN count(n)")[0]; bound["same_rows"].String() != "false" {
		t.Errorf("got %v", bound)
	}
	db.run("CREATE (t:Team)<-[:IN]-(:Cub {n: 1}), (t)<-[:IN]-(:Cub {n: 2})")
	if atomic := db.rows("EXPLAIN SUGGEST VERIFY MATCH (t:Team)<-[:IN]-(c:Cub) SET t.n = c.n")[0]; !strings.Contains(atomic["failure"].Text(), "two values") {
		t.Errorf("got %v", atomic)
	}
}

func TestVerifyBlocksNoWriter(t *testing.T) {
	db := open(t, t.TempDir(), engine.Options{})
	db.run(people)
	// The function is called in the middle of each dry run, and commits a write of its own from there.
	writes := 0
	err := db.RegisterFunction(engine.Function{Name: "meanwhile", Volatile: true, Call: func(context.Context, []value.Value) (value.Value, error) {
		writes++
		return value.Int(db.run("MATCH (u:User {id: 7}) SET u.seen = u.seen + 1").Stats.PropertiesSet), nil
	}})
	if err != nil {
		t.Fatal(err)
	}
	got := db.rows("EXPLAIN SUGGEST VERIFY MATCH (u:User {email: $e}) RETURN u.seen, meanwhile()", "e", "u7")[0]
	if seen := db.rows("MATCH (u:User {id: 7}) RETURN u.seen AS n")[0]["n"].Int(); writes < 2 || seen != int64(writes) || !got["same_rows"].Bool() {
		t.Errorf("%d writes left %d, and the dry run gave %v", writes, seen, got)
	}
}

func TestVerifyObeysTheRules(t *testing.T) {
	db := open(t, t.TempDir(), engine.Options{Limits: engine.Limits{QueryMemory: 4 << 20}})
	db.run(people)
	const lookup = "EXPLAIN SUGGEST VERIFY MATCH (u:User {email: 'u1'}) "
	for code, request := range map[status.Code]engine.Request{
		status.AccessMode:                    {Query: lookup + "RETURN u", ReadOnly: true},
		status.ParameterMissing:              {Query: lookup + "RETURN $x"},
		status.LimitExceeded:                 {Query: lookup + "RETURN size(range(1, 1000000))"},
		status.TransactionTimedOut:           {Query: lookup + "UNWIND range(1, 1000000000000) AS i RETURN sum(i % 2)", Timeout: 50 * time.Millisecond},
		status.ForbiddenDueToTransactionType: {Query: lookup + "CALL (u) { DELETE u } IN TRANSACTIONS"},
	} {
		if _, err := db.Execute(t.Context(), request); !status.Is(err, code) {
			t.Errorf("%s: got %v, want %s", request.Query, err, code)
		}
	}
}
