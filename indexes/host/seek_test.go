package host_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes/host"
	"github.com/settdb/sett/indexes/internal/sample"
	"github.com/settdb/sett/indexes/internal/testdb"
	"github.com/settdb/sett/indexes/standard"
	"github.com/settdb/sett/storage"
)

var label = schema.Target{Name: "L"}

func open(t testing.TB) *testdb.DB {
	return testdb.Open(t, host.Options{Registry: standard.NewRegistry(), Manual: true})
}

func describe(kind schema.IndexKind, paths ...string) *schema.Index {
	ix := &schema.Index{Name: strings.Join(paths, "_") + "_index", Kind: kind, Target: label}
	for _, path := range paths {
		ix.Properties = append(ix.Properties, strings.Split(path, "."))
	}
	return ix
}

func unique(paths ...string) *schema.Index {
	ix := describe(schema.BTree, paths...)
	ix.Unique = true
	return ix
}

// world is a graph of awkward values, and a source of seeks on it.
type world struct {
	*testdb.DB
	rng    *rand.Rand
	target schema.Target
	pool   []value.Value // few, so that seeks hit
	ids    []graph.ID
	found  int
}

func (w *world) value() value.Value { return sample.Pick(w.rng, w.pool...) }

func (w *world) change(tx *testdb.Tx, n int) {
	for range n {
		if len(w.ids) < 5 || w.rng.IntN(3) == 0 {
			w.ids = append(w.ids, tx.Add(w.target))
			w.set(tx, w.ids[len(w.ids)-1], "a", "b", "doc", "u")
			continue
		}
		i := w.rng.IntN(len(w.ids))
		switch w.rng.IntN(8) {
		case 0:
			tx.Remove(w.target, w.ids[i])
			w.ids = slices.Delete(w.ids, i, i+1)
		case 1:
			if !w.target.Edge {
				tx.Set(w.target, w.ids[i], "u", value.Null())
				_, err := tx.SetLabel(w.ids[i], tx.Named(graph.Labels, "L"), w.rng.IntN(2) == 0)
				w.Must(err)
			}
		default:
			w.set(tx, w.ids[i], sample.Pick(w.rng, "a", "b", "doc", "u"))
		}
	}
}

func (w *world) set(tx *testdb.Tx, id graph.ID, keys ...string) {
	for _, key := range keys {
		v := w.value()
		switch {
		case key == "b" && w.rng.IntN(2) == 0:
			v = w.pool[w.rng.IntN(3)]
		case key == "doc" && w.rng.IntN(4) > 0:
			v = value.Map(map[string]value.Value{"x": v})
		case key == "u" && slices.ContainsFunc(w.ids, func(other graph.ID) bool { return compare.Equal(w.read(tx, other, schema.Path{"u"}), v).Bool() }):
			v = value.Null()
		}
		tx.Set(w.target, id, key, v)
	}
}

func (w *world) read(tx *testdb.Tx, id graph.ID, path schema.Path) value.Value {
	v, err := tx.Property(testdb.EntityOf(w.target), id, tx.Token(graph.PropertyKeys, path[0]))
	w.Must(err)
	for _, key := range path[1:] {
		v = v.Get(key)
	}
	return v
}

func (w *world) randomRange(ix *schema.Index) graph.Range {
	r := graph.Range{Order: graph.Order(w.rng.IntN(3))}
	for i := range w.rng.IntN(len(ix.Properties) + 1) {
		r.Equal = append(r.Equal, w.value())
		if ix.Properties[i][0] == "b" && w.rng.IntN(2) == 0 {
			r.Equal[i] = w.pool[w.rng.IntN(3)]
		}
	}
	if len(r.Equal) == len(ix.Properties) {
		return r
	}
	bound := func() *graph.Bound { return &graph.Bound{Value: w.value(), Inclusive: w.rng.IntN(2) == 0} }
	switch w.rng.IntN(7) {
	case 0:
		r.Lower = bound()
	case 1:
		r.Upper = bound()
	case 2, 3:
		r.Lower, r.Upper = bound(), bound()
		for i := 0; i < 5 && r.Lower.Value.Kind() != r.Upper.Value.Kind(); i++ {
			r.Upper = bound()
		}
	case 4:
		r.Prefix = new(sample.Text(w.rng))
	case 5:
		r.NotNull = true
	}
	return r
}

// inRange is what a WHERE would say of an entity's values.
func inRange(values []value.Value, r graph.Range) bool {
	for i, want := range r.Equal {
		if !compare.Equal(values[i], want).Bool() {
			return false
		}
	}
	meets := func(end *graph.Bound, operators map[bool]schema.Operator) bool {
		return end == nil || schema.Condition{Operator: operators[end.Inclusive], Value: end.Value}.Holds(values[len(r.Equal)])
	}
	return meets(r.Lower, map[bool]schema.Operator{false: schema.Greater, true: schema.GreaterOrEqual}) &&
		meets(r.Upper, map[bool]schema.Operator{false: schema.Less, true: schema.LessOrEqual}) &&
		(r.Prefix == nil || schema.Condition{Operator: schema.StartsWith, Value: value.String(*r.Prefix)}.Holds(values[len(r.Equal)])) &&
		(!r.NotNull || !values[len(r.Equal)].IsNull())
}

func (w *world) scan(tx *testdb.Tx, ix *schema.Index) map[graph.ID][]value.Value {
	namespace := map[bool]graph.Namespace{false: graph.Labels, true: graph.RelTypes}[w.target.Edge]
	rows := map[graph.ID][]value.Value{}
	for _, id := range tx.Drain(tx.Scan(testdb.EntityOf(w.target), tx.Token(namespace, "L"))) {
		for _, path := range ix.Properties {
			rows[id] = append(rows[id], w.read(tx, id, path))
		}
		if ix.Sparse && slices.ContainsFunc(rows[id], value.Value.IsNull) ||
			slices.ContainsFunc(ix.Where, func(c schema.Condition) bool { return !c.Holds(w.read(tx, id, c.Property)) }) {
			delete(rows, id)
		}
	}
	return rows
}

func (w *world) compareWithScan(tx *testdb.Tx, indexes []*schema.Index) {
	for _, ix := range indexes {
		rows := w.scan(tx, ix)
		for range 20 {
			r := w.randomRange(ix)
			var want []graph.ID
			for id, values := range rows {
				if inRange(values, r) {
					want = append(want, id)
				}
			}
			got := tx.Seek(ix, r)
			slices.Sort(want)
			if !slices.Equal(slices.Sorted(slices.Values(got)), want) {
				w.Fatalf("%s lists %v, want %v, for %.60v %.60v %.60v", ix.Name, got, want, r, r.Lower, r.Upper)
			}
			sign := map[graph.Order]int{graph.Ascending: 1, graph.Descending: -1}[r.Order]
			if !slices.IsSortedFunc(got, func(a, b graph.ID) int { return sign * slices.CompareFunc(rows[a], rows[b], compare.Order) }) {
				w.Fatalf("%s lists %v out of order, for %.60v", ix.Name, got, r)
			}
			w.found += len(got)
		}
	}
}

func TestSeekAgreesWithScan(t *testing.T) {
	seeds := uint64(8)
	if testing.Short() {
		seeds = 2
	}
	for seed := range seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { seekAgreesWithScan(t, seed) })
	}
}

func seekAgreesWithScan(t *testing.T, seed uint64) {
	// A small cache keeps evicting.
	db := testdb.Open(t, host.Options{Registry: standard.NewRegistry(), CacheSize: int64(seed%3) << 14})
	w := &world{DB: db, rng: rand.New(rand.NewPCG(seed, 5)), target: schema.Target{Name: "L", Edge: seed%4 == 1}}
	for range 70 {
		w.pool = append(w.pool, sample.Value(w.rng))
	}
	w.Write(func(tx *testdb.Tx) { w.change(tx, 150) })

	sparse, partial := describe(schema.BTree, "a", "doc.x"), describe(schema.BTree, "doc.x")
	sparse.Sparse = true
	partial.Where = []schema.Condition{{Property: schema.Path{"b"}, Operator: schema.NotEqual, Value: value.Int(1)}}
	for _, ix := range []*schema.Index{describe(schema.BTree, "a"), describe(schema.BTree, "b", "a"), unique("u"), unique("b", "u"), sparse, partial} {
		ix.Target = w.target
		_, err := w.Create(ix, func() { w.Write(func(tx *testdb.Tx) { w.change(tx, 10) }) })
		w.Must(err)
	}

	var past []storage.Timestamp
	for range 6 {
		w.Write(func(tx *testdb.Tx) {
			for range 2 {
				w.change(tx, 25)
				w.compareWithScan(tx, w.Schema.Indexes)
			}
		})
		past = append(past, w.Store.Newest())
		for _, at := range []storage.Timestamp{0, sample.Pick(w.rng, past...), 0} {
			tx := w.Begin(storage.TxOptions{ReadOnly: true, At: at})
			w.compareWithScan(tx, w.Schema.Indexes)
			tx.Rollback()
		}
	}
	w.Verify()
	if w.found < 10_000 {
		t.Errorf("the seeks found only %d entities, which proves little", w.found)
	}
}

func numbered(b *testing.B, ix *schema.Index, n int) (*testdb.DB, *schema.Index) {
	db := open(b)
	db.Write(func(tx *testdb.Tx) {
		for i := range n {
			tx.Set(label, tx.Add(label), "p", value.Int(int64(i)))
		}
	})
	return db, db.MustCreate(ix)
}

func BenchmarkEqualitySeek(b *testing.B) {
	const n = 100_000
	for name, ix := range map[string]*schema.Index{"plain": describe(schema.BTree, "p"), "unique": unique("p")} {
		b.Run(name, func(b *testing.B) {
			db, ix := numbered(b, ix, n)
			db.Read(func(tx *testdb.Tx) {
				for i := int64(0); b.Loop(); i++ {
					tx.Seek(ix, graph.Range{Equal: []value.Value{value.Int(i * 7919 % n)}})
				}
			})
		})
	}
}

// BenchmarkMerge seeks and then creates, row by row in one transaction, as MERGE does.
func BenchmarkMerge(b *testing.B) {
	for name, ix := range map[string]*schema.Index{"plain": describe(schema.BTree, "p"), "unique": unique("p")} {
		b.Run(name, func(b *testing.B) {
			db, ix := numbered(b, ix, 0)
			db.Write(func(tx *testdb.Tx) {
				for i := int64(0); b.Loop(); i++ {
					if v := value.Int(i); tx.Seek(ix, graph.Range{Equal: []value.Value{v}}) == nil {
						tx.Set(label, tx.Add(label), "p", v)
					}
				}
			})
		})
	}
}
