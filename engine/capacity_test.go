package engine_test

import (
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

// during is a Receiver that runs a function while its statement is running.
type during func()

func (during) Columns([]string) error    { return nil }
func (f during) Row([]value.Value) error { f(); return nil }

func TestAStatementPastCapacityIsRefusedAtOnce(t *testing.T) {
	db := openDB(t, engine.Options{Limits: engine.Limits{Statements: 1}})
	_, err := db.Stream(t.Context(), request("RETURN 1"), during(func() {
		_, err := db.Execute(t.Context(), request("CREATE ()"))
		wantCode(t, err, status.TooManyTransactions, "--max-statements")
		wantRows(t, db, "2", "SHOW TRANSACTIONS YIELD transactionId RETURN count(*)")
	}))
	if err != nil {
		t.Fatal(err)
	}
	wantRows(t, db, "0", "MATCH (n) RETURN count(*)")
}
