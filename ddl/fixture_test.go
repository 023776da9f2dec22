package ddl

import (
	"cmp"
	"slices"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// must turns an error into a panic, which fails the test with the place in its stack.
func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func wantCode(t testing.TB, err error, code status.Code) {
	t.Helper()
	if !status.Is(err, code) {
		t.Fatalf("got the error %v, want %s", err, code)
	}
}

type fixture struct {
	*Catalog
	t    testing.TB
	dir  string
	opts storage.Options
}

func newFixture(t testing.TB, statements ...string) *fixture {
	f := &fixture{t: t, dir: t.TempDir(), opts: storage.Options{CacheSize: 16 << 20, History: time.Hour}}
	f.open()
	t.Cleanup(f.close)
	for _, s := range statements {
		must(f.run(s))
	}
	return f
}

func (f *fixture) open()  { f.Catalog = must(Open(must(storage.Open(f.dir, f.opts)), Options{})) }
func (f *fixture) close() { check(f.Close()); check(f.store.Close()) }

func parse(text string) syntax.SchemaCommand {
	return must(syntax.Parse(text, limit.DefaultNesting)).Command
}

// run executes a command by auto-commit.
func (f *fixture) run(text string) (storage.Timestamp, error) {
	_, at, err := f.Execute(f.t.Context(), parse(text), nil)
	return at, err
}

func (f *fixture) tx(opts storage.TxOptions) *Tx {
	tx := must(f.begin(f.t.Context(), opts))
	f.t.Cleanup(tx.Rollback)
	return tx
}

func (f *fixture) reader() *Tx { return f.tx(storage.TxOptions{ReadOnly: true}) }
func (f *fixture) writer() *Tx { return f.tx(storage.TxOptions{}) }

func (f *fixture) commit(tx *Tx) error {
	_, err := tx.Commit(f.t.Context())
	return err
}

func (f *fixture) wantSound() {
	f.t.Helper()
	if problems := append(must(f.Check(f.t.Context())), must(f.store.Check(f.t.Context())).Problems...); len(problems) > 0 {
		f.t.Fatalf("the checks found problems: %q", problems)
	}
}

func propertiesOf(tx *Tx, m value.Value) (properties []graph.Property) {
	for i, key := range m.Keys() {
		properties = append(properties, graph.Property{Key: must(tx.Intern(graph.PropertyKeys, key)), Value: m.Values()[i]})
	}
	slices.SortFunc(properties, func(a, b graph.Property) int { return cmp.Compare(a.Key, b.Key) })
	return properties
}

func createNode(tx *Tx, properties value.Value, labels ...string) graph.ID {
	tokens := mapped(labels, func(l string) graph.Token { return must(tx.Intern(graph.Labels, l)) })
	slices.Sort(tokens)
	return must(tx.CreateNode(tokens, propertiesOf(tx, properties)))
}

func createUser(tx *Tx, id int64) graph.ID {
	return createNode(tx, value.Map(fields{"id": value.Int(id)}), "User")
}
