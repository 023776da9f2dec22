package storage

import (
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/kv/kvtest"
	"github.com/settdb/sett/storage/internal/names"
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

// fixture is a store with an injected clock and fault hook. Tokens 1 to 4 exist in each namespace.
type fixture struct {
	*Store
	t     testing.TB
	dir   string
	opts  Options
	now   atomic.Int64 // microseconds
	fault atomic.Pointer[func(FaultPoint) error]
}

const fixtureTokens = 4

// newFixture leaves merges to the test, so that no commit comes unasked.
func newFixture(t testing.TB, opts Options) *fixture {
	opts.handMerge = true
	return newMergingFixture(t, opts)
}

func newMergingFixture(t testing.TB, opts Options) *fixture {
	f := &fixture{t: t, dir: t.TempDir(), opts: opts}
	f.now.Store(time.Date(2026, 3, 15, 10, 0, 0, 0, time.UTC).UnixMicro())
	if f.opts.CacheSize == 0 {
		f.opts.CacheSize = 64 << 20
	}
	f.opts.Clock = func() time.Time { return time.UnixMicro(f.now.Load()) }
	f.opts.Fault = func(p FaultPoint) error {
		if hook := f.fault.Load(); hook != nil {
			return (*hook)(p)
		}
		return nil
	}
	f.Store = must(Open(f.dir, f.opts))
	t.Cleanup(func() { check(f.Close()) })
	f.update(func(tx *Tx) {
		for ns := range graph.Namespace(names.Namespaces) {
			for i := range fixtureTokens {
				must(tx.Intern(ns, string(rune('a'+i))))
			}
		}
		check(tx.Space(UserSpace).Put([]byte("fixture"), nil))
	})
	return f
}

// inMemory is an Options.wrapKV that replaces Badger by one store in memory, which outlasts a reopen.
func inMemory() func(kv.Store) kv.Store {
	memory := kvtest.NewMemory()
	return func(disk kv.Store) kv.Store {
		check(disk.Close())
		return memory.Reopen()
	}
}

func (f *fixture) reopen() {
	check(f.Close())
	f.Store = must(Open(f.dir, f.opts))
}

func (f *fixture) merge() { check(f.Merge(f.t.Context())) }

func (f *fixture) pass(d time.Duration) { f.now.Add(d.Microseconds()) }

func (f *fixture) begin(opts TxOptions) *Tx {
	tx := must(f.Begin(opts))
	f.t.Cleanup(tx.Rollback)
	return tx
}

func (f *fixture) reader() *Tx { return f.begin(TxOptions{ReadOnly: true}) }
func (f *fixture) writer() *Tx { return f.begin(TxOptions{}) }

func (f *fixture) try(write func(*Tx)) (Timestamp, error) {
	tx := must(f.Begin(TxOptions{}))
	defer tx.Rollback()
	write(tx)
	return tx.Commit(f.t.Context())
}

func (f *fixture) update(write func(*Tx)) Timestamp { return must(f.try(write)) }

func (f *fixture) wantSound() Report {
	f.t.Helper()
	report := must(f.Check(f.t.Context()))
	if len(report.Problems) > 0 {
		f.t.Fatalf("Check found problems: %q", report.Problems)
	}
	return report
}

func (f *fixture) pairs(r kv.Range) (all []kv.Pair) {
	check(f.source.Disk(f.Newest()).Each(r, func(p kv.Pair) error {
		all = append(all, p)
		return nil
	}))
	return all
}

func createNode(tx *Tx, label graph.Token, n int64) graph.ID {
	return must(tx.CreateNode([]graph.Token{label}, []graph.Property{{Key: 1, Value: value.Int(n)}}))
}

func link(tx *Tx, from, to graph.ID) graph.ID {
	return must(tx.CreateRel(graph.Rel{Type: 1, Start: from, End: to}, nil))
}

func number(tx *Tx, node graph.ID) int64 { return must(tx.Property(graph.Node, node, 1)).Int() }

func setNumber(tx *Tx, node graph.ID, n int64) {
	must(tx.SetProperty(graph.Node, node, 1, value.Int(n)))
}

func scanAll(tx *Tx, e graph.Entity, token graph.Token) (ids []graph.ID) {
	c := tx.Scan(e, token)
	defer c.Close()
	var buf [37]graph.ID
	for n := must(c.Next(buf[:])); n > 0; n = must(c.Next(buf[:])) {
		ids = append(ids, buf[:n]...)
	}
	return ids
}

func detach(tx *Tx, node graph.ID) {
	for _, s := range must(tx.Edges(nil, node, graph.Both, graph.NoToken)) {
		for _, rel := range s.Rels {
			must(tx.Delete(graph.Relationship, rel))
		}
	}
}

func listKeys(it *Iterator) (keys []string) {
	for it.Next() {
		keys = append(keys, string(it.Key()))
	}
	check(it.Err())
	return keys
}

func wantSlice[T comparable](t testing.TB, what string, got, want []T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Fatalf("%s:\n got %v\nwant %v", what, got, want)
	}
}

func want[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

// scaled shrinks a size for the race detector's run.
func scaled(n int) int {
	if testing.Short() {
		return max(n/5, 1)
	}
	return n
}
