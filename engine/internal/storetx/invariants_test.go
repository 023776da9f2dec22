//go:build invariants

package storetx_test

import (
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/engine/internal/dbtest"
	"github.com/settdb/sett/engine/internal/storetx"
)

func TestMemoryThatATransactionKeepsIsAViolation(t *testing.T) {
	m := dbtest.Open(t)
	got := invariants.Capture(func() {
		dbtest.Check(t, m.TransactWithin(t.Context(), 1<<20, func(tx *storetx.Tx) error {
			dbtest.CreateNode(t, tx.Tx, 0) // which is charged too, and given back
			return tx.Stored.Memory().Grow(7)
		}))
	})
	if len(got) != 1 || !strings.Contains(got[0], "with 7 bytes") {
		t.Errorf("got %q", got)
	}
}
