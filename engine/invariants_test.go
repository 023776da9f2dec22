//go:build invariants

package engine

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/dbtest"
)

// The procedure stands for any part of a statement that forgets to give memory back.
func TestMemoryThatIsNotGivenBackIsAViolation(t *testing.T) {
	db, err := Open(t.TempDir(), Options{CacheSize: 16 << 20})
	dbtest.Check(t, err)
	defer func() { dbtest.Check(t, db.Close()) }()
	dbtest.Check(t, db.RegisterProcedure(Procedure{Name: "leak", Call: func(ctx context.Context, _ *Call, _ []value.Value) error {
		return executionOf(ctx).activity.Memory.Grow(7)
	}}))
	run := func(query string) {
		_, err := db.Execute(t.Context(), Request{Query: query})
		dbtest.Check(t, err)
	}
	run("CREATE TRIGGER leaks ON :N CREATE BEFORE COMMIT EXECUTE CALL leak()")
	for name, leak := range map[string]func(){
		"a statement": func() { run("CALL leak()") },
		"a trigger":   func() { run("CREATE (:N)") },
		"a transaction": func() {
			tx, err := db.Begin(t.Context(), TxOptions{})
			dbtest.Check(t, err)
			_, err = tx.Execute(t.Context(), Request{Query: "CREATE () WITH 1 AS one CALL leak() RETURN one"})
			dbtest.Check(t, errors.Join(err, tx.Rollback()))
		},
	} {
		if got := invariants.Capture(leak); len(got) != 1 || !strings.Contains(got[0], "with 7 bytes") {
			t.Errorf("%s: got %q", name, got)
		}
	}
}
