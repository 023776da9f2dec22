package dbtest

import (
	"slices"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/indexes/standard"
	"github.com/settdb/sett/storage"
)

// Open returns the transactions of a new database, in which the schema commands have run.
func Open(t testing.TB, commands ...string) *storetx.Manager {
	t.Helper()
	store, err := storage.Open(t.TempDir(), storage.Options{CacheSize: 4 << 20})
	Check(t, err)
	t.Cleanup(func() { Check(t, store.Close()) })
	catalog, err := ddl.Open(store, ddl.Options{Providers: standard.NewRegistry(), CacheSize: 1 << 20})
	Check(t, err)
	t.Cleanup(func() { Check(t, catalog.Close()) })
	m := &storetx.Manager{Store: store, Catalog: catalog}
	for _, command := range commands {
		Alter(t, m, command)
	}
	return m
}

// Check ends the test if err is not nil.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Parse parses a statement.
func Parse(t testing.TB, text string) *syntax.Statement {
	t.Helper()
	parsed, err := syntax.Parse(text, limit.DefaultNesting)
	Check(t, err)
	return parsed
}

// Alter commits a schema command.
func Alter(t testing.TB, m *storetx.Manager, command string) {
	t.Helper()
	_, _, err := m.Catalog.Execute(t.Context(), Parse(t, command).Command, nil)
	Check(t, err)
}

// Begin starts a transaction that can write.
func Begin(t testing.TB, m *storetx.Manager) *storetx.Tx {
	t.Helper()
	tx, err := m.Begin(t.Context(), storage.TxOptions{})
	Check(t, err)
	t.Cleanup(tx.Rollback)
	return tx
}

// CreateNode creates a node with the label N, and with n as its property n.
func CreateNode(t testing.TB, g graph.Graph, n int) graph.ID {
	t.Helper()
	label, err := g.Intern(graph.Labels, "N")
	Check(t, err)
	key, err := g.Intern(graph.PropertyKeys, "n")
	Check(t, err)
	id, err := g.CreateNode([]graph.Token{label}, []graph.Property{{Key: key, Value: value.Int(int64(n))}})
	Check(t, err)
	return id
}

// Fill commits so many nodes as [CreateNode] makes, whose n counts from 0.
func Fill(t testing.TB, m *storetx.Manager, nodes int) {
	t.Helper()
	tx := Begin(t, m)
	for n := range nodes {
		CreateNode(t, tx.Tx, n)
	}
	_, err := tx.Commit(t.Context())
	Check(t, err)
}

// CountNodes returns how many nodes are committed.
func CountNodes(t testing.TB, m *storetx.Manager) int64 {
	t.Helper()
	n, err := Begin(t, m).Stored.CountNodes(graph.NoToken)
	Check(t, err)
	return n
}

// Call calls the procedure of a name in tx, and returns the text of each row.
func Call(t testing.TB, all []*procedure.Procedure, tx *storetx.Tx, name string, args ...value.Value) (rows []string, err error) {
	t.Helper()
	i := slices.IndexFunc(all, func(p *procedure.Procedure) bool { return p.Name == name })
	if i < 0 {
		t.Fatalf("there is no procedure %s", name)
	}
	err = all[i].Call(procedure.Env{Context: t.Context(), Graph: tx.Tx, Schema: tx.Schema()}, args, func(row ...value.Value) error {
		rows = append(rows, value.List(row...).String())
		return nil
	})
	return rows, err
}
