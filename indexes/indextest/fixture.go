package indextest

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/host"
	"github.com/settdb/sett/indexes/internal/testdb"
)

// model says which of the contents each entity has in its property p.
type model map[graph.ID]int

const (
	contents = 12
	absent   = -1
)

type fixture struct {
	*testdb.DB
	index *schema.Index
	rng   *rand.Rand
	model model // as committed
}

func newFixture(t *testing.T, p indexes.Provider, options value.Value, target schema.Target) *fixture {
	registry := new(indexes.Registry)
	if err := registry.Register(p); err != nil {
		t.Fatal(err)
	}
	path := schema.Path{"p"}
	if p.Name() == schema.EncryptedProvider {
		path = append(path, schema.TokenKey)
	}
	return &fixture{
		DB:    testdb.Open(t, host.Options{Registry: registry, Manual: true}),
		index: &schema.Index{Name: "ix", Kind: schema.IndexKind(p.Kind()), Provider: p.Name(), Target: target, Properties: []schema.Path{path}, Options: options},
		rng:   rand.New(rand.NewPCG(1, 1)), model: model{},
	}
}

func (f *fixture) content(n int) value.Value {
	switch {
	case n == absent:
		return value.Null()
	case f.index.Kind == schema.Vector:
		y, x := math.Sincos(float64(n) / 2) // on the unit circle, every metric agrees
		return value.Vector([]float32{float32(x), float32(y), 0})
	case f.index.Kind == schema.Text:
		return value.String("common word" + strconv.Itoa(n))
	case f.index.Encrypted():
		return value.Map(map[string]value.Value{"ciphertext": value.String("c2VhbGVk"), schema.TokenKey: f.key(n)})
	default:
		return f.key(n)
	}
}

// key returns what a B-tree holds of a content.
func (f *fixture) key(n int) value.Value {
	if f.index.Encrypted() {
		return value.String(fmt.Sprintf("%064x", n))
	}
	return value.Int(int64(n))
}

// change makes n changes of every sort, in the graph and in m.
func (f *fixture) change(tx *testdb.Tx, m model, n int) {
	target := f.index.Target
	for range n {
		var id graph.ID
		choice := f.rng.IntN(10)
		if len(m) == 0 || choice < 5 {
			id, choice = tx.Add(target), 0
		} else {
			id = slices.Sorted(maps.Keys(m))[f.rng.IntN(len(m))]
		}
		switch {
		case choice == 9 && !target.Edge:
			_, err := tx.SetLabel(id, tx.Named(graph.Labels, target.Name), false)
			f.Must(err)
			delete(m, id)
		case choice >= 8:
			tx.Remove(target, id)
			delete(m, id)
		case choice == 7:
			tx.Set(target, id, "other", value.Int(f.rng.Int64()))
		default:
			m[id] = f.rng.IntN(contents+1) - 1
			tx.Set(target, id, "p", f.content(m[id]))
		}
	}
}

func (f *fixture) commit(changes int) {
	f.Write(func(tx *testdb.Tx) { f.change(tx, f.model, changes) })
}

func (f *fixture) populate() {
	f.commit(100)
	f.index = f.MustCreate(f.index)
}

// find returns the entities that the index has for one content; a vector search needs to know how many.
func (f *fixture) find(tx *testdb.Tx, n, k int) []graph.ID {
	var hits []graph.Hit
	var err error
	switch f.index.Kind {
	case schema.Vector:
		v, _ := f.content(n).Vector()
		hits, err = tx.Indexes.SearchVector(f.Context(), f.index, graph.VectorQuery{Vector: v, K: k})
	case schema.Text:
		hits, err = tx.Indexes.SearchText(f.Context(), f.index, graph.TextQuery{Query: "word" + strconv.Itoa(n)})
	default:
		return tx.Seek(f.index, graph.Range{Equal: []value.Value{f.key(n)}})
	}
	f.Must(err)
	return idsOf(hits)
}

// findAll returns every entity that has the property. Of a vector index it also asks for a filtered
// few, and of a text index for the best few.
func (f *fixture) findAll(tx *testdb.Tx, m model) []graph.ID {
	var all, few []graph.Hit
	var err error
	switch f.index.Kind {
	case schema.Vector:
		q := graph.VectorQuery{Vector: []float32{1, 0, 0}, K: math.MaxInt}
		all, err = tx.Indexes.SearchVector(f.Context(), f.index, q)
		f.Must(err)
		q.K, q.Keep = 3, func(id graph.ID) (bool, error) { return m[id] == contents/2, nil }
		few, err = tx.Indexes.SearchVector(f.Context(), f.index, q)
		kept := slices.DeleteFunc(slices.Clone(all), func(h graph.Hit) bool { return m[h.ID] != contents/2 })
		if len(few) != min(3, len(kept)) || slices.ContainsFunc(few, func(h graph.Hit) bool { return !slices.Contains(kept, h) }) {
			f.Errorf("a filtered search finds %v, want three of %v", few, kept)
		}
	case schema.Text:
		all, err = tx.Indexes.SearchText(f.Context(), f.index, graph.TextQuery{Query: "common word1"})
		f.Must(err)
		few, err = tx.Indexes.SearchText(f.Context(), f.index, graph.TextQuery{Query: "common word1", Limit: 3})
		if !slices.Equal(few, all[:min(3, len(all))]) {
			f.Errorf("the best three are %v, but all are %v", few, all)
		}
	default:
		ids := tx.Seek(f.index, graph.Range{NotNull: true, Order: graph.Descending})
		if !slices.IsSortedFunc(ids, func(a, b graph.ID) int { return m[b] - m[a] }) {
			f.Errorf("a descending seek lists %v, of %v", ids, m)
		}
		return ids
	}
	f.Must(err)
	return idsOf(all)
}

func idsOf(hits []graph.Hit) (ids []graph.ID) {
	for _, hit := range hits {
		ids = append(ids, hit.ID)
	}
	return ids
}

// expect checks that the index answers tx as m says.
func (f *fixture) expect(tx *testdb.Tx, m model) {
	f.Helper()
	compare := func(what string, got, want []graph.ID) {
		f.Helper()
		if got, want = slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want)); !slices.Equal(got, want) {
			f.Fatalf("a search for %s finds %v, want %v", what, got, want)
		}
	}
	var all []graph.ID
	for n := range contents {
		var want []graph.ID
		for id, has := range m {
			if has == n {
				want = append(want, id)
			}
		}
		compare(f.content(n).String(), f.find(tx, n, len(want)), want)
		all = append(all, want...)
	}
	compare("everything", f.findAll(tx, m), all)
}

func (f *fixture) expectNow() { f.Read(func(tx *testdb.Tx) { f.expect(tx, f.model) }) }

func (f *fixture) expectBeforeAndAfterCatchUp() {
	f.expectNow()
	f.Await()
	f.expectNow()
	f.Verify()
}
