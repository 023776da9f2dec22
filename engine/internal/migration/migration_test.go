package migration_test

import (
	"context"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/dbtest"
	"github.com/settdb/sett/engine/internal/migration"
	"github.com/settdb/sett/engine/internal/storetx"
)

type host struct{ tx *storetx.Tx }

func (h host) Tx(context.Context) *storetx.Tx     { return h.tx }
func (host) ExcludeWriters(context.Context) error { return nil }

func call(t *testing.T, tx *storetx.Tx, name string, args ...value.Value) ([]string, error) {
	t.Helper()
	return dbtest.Call(t, migration.Procedures(host{tx}), tx, "db.migrations."+name, args...)
}

func commit(t *testing.T, m *storetx.Manager, name string, args ...value.Value) string {
	t.Helper()
	tx := dbtest.Begin(t, m)
	rows, err := call(t, tx, name, args...)
	dbtest.Check(t, err)
	_, err = tx.Commit(t.Context())
	dbtest.Check(t, err)
	return strings.Join(rows, "; ")
}

func TestOnlyTheHolderOfTheLeaseChangesTheHistory(t *testing.T) {
	m := dbtest.Open(t)
	ada := value.String("ada")
	bob := value.String("bob")
	hour := value.Int(3_600_000)
	record := func(tx *storetx.Tx, holder value.Value, id string) error {
		_, err := call(t, tx, "record", holder, value.String(id), value.String("file"), value.String("applied"), value.String("sum"), value.Int(0), value.Bool(false))
		return err
	}
	commit(t, m, "acquire", ada, hour)
	if got := commit(t, m, "acquire", bob, hour); !strings.HasPrefix(got, "['ada'") {
		t.Errorf("the lease is %s", got)
	}
	if err := record(dbtest.Begin(t, m), bob, "0"); !status.Is(err, status.MigrationLeaseLost) {
		t.Errorf("without the lease got %v", err)
	}

	renewed := dbtest.Begin(t, m)
	dbtest.Check(t, record(renewed, ada, "1"))
	commit(t, m, "renew", ada)
	_, err := renewed.Commit(t.Context())
	dbtest.Check(t, err)

	overtaken := dbtest.Begin(t, m)
	dbtest.Check(t, record(overtaken, ada, "2"))
	commit(t, m, "release", ada)
	commit(t, m, "acquire", bob, hour)
	if _, err := overtaken.Commit(t.Context()); !status.Is(err, status.Conflict) {
		t.Errorf("the commit of a former holder gave %v", err)
	}
	if got := commit(t, m, "history"); !strings.HasPrefix(got, "['1', 'file', 'applied'") || strings.Contains(got, ";") {
		t.Errorf("the history is %s", got)
	}
}
