package engine_test

import (
	"strings"
	"sync"
	"testing"

	"github.com/settdb/sett/engine"
)

func wantOperator(t *testing.T, db *engine.DB, query, want string) {
	t.Helper()
	if plan := mustRun(t, db, "PROFILE "+query).Plan.String(); !strings.Contains(plan, want) {
		t.Errorf("%s has no %s:\n%s", query, want, plan)
	}
}

func TestAPlanIsDroppedWhenTheSchemaOrTheCountsMove(t *testing.T) {
	db := openDB(t, engine.Options{})
	const query = "MATCH (a:A)-->(b:B) WHERE b.n > 0 RETURN count(*)"
	mustRun(t, db, "CREATE (a:A) WITH a UNWIND range(1, 100) AS i CREATE (a)-[:T]->(:B {n: i}), (:B {n: i}), (:B {n: i})")
	wantOperator(t, db, query, "NodeByLabelScan a:A")
	mustRun(t, db, "UNWIND range(1, 20000) AS i CREATE (:A)")
	wantOperator(t, db, query, "NodeByLabelScan b:B")
	mustRun(t, db, "CREATE INDEX b_n ON :B(n)")
	wantOperator(t, db, query, "NodeIndexSeekByRange")
	mustRun(t, db, "DROP INDEX b_n")
	wantOperator(t, db, query, "NodeByLabelScan b:B")
}

func TestACachedPlanSeesNamesAndDataThatCameLater(t *testing.T) {
	db := openDB(t, engine.Options{})
	const query = "MATCH (:Late)-[r:LATER]->() RETURN r.latest"
	wantRows(t, db, "", query)
	mustRun(t, db, "CREATE (:Late)-[:LATER {latest: 1}]->()")
	wantRows(t, db, "1", query)
	mustRun(t, db, "MATCH ()-[r]->() SET r.latest = 2")
	wantRows(t, db, "2", query)
}

func TestOnePlanServesManyCallersAtOnce(t *testing.T) {
	db := openDB(t, engine.Options{})
	mustRun(t, db, clique)
	const query = "MATCH (a:K {i: $i})-->(b) WHERE b.i <= a.i AND toString(b.i) =~ $digits WITH b ORDER BY b.i DESC " +
		"RETURN count(DISTINCT b), head(collect(b.i)), max(COUNT { (b)-[*1..1]->() })"
	var callers sync.WaitGroup
	for i := 1; i <= 8; i++ {
		callers.Go(func() {
			for range 50 {
				result, err := db.Execute(t.Context(), request(query, "i", i, "digits", strings.Repeat("\\d?", i)))
				if err != nil || result.Rows[0][0].Int() != int64(i) || result.Rows[0][1].Int() != int64(i) || result.Rows[0][2].Int() != 25 {
					t.Errorf("caller %d got %v, %v", i, result, err)
				}
			}
		})
	}
	callers.Wait()
}
