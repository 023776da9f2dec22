package host_test

import (
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/host"
	"github.com/settdb/sett/indexes/internal/testdb"
	"github.com/settdb/sett/indexes/standard"
	"github.com/settdb/sett/indexes/vector"
	"github.com/settdb/sett/storage"
)

func longVector(rng *rand.Rand) []float32 {
	v := make([]float32, 300)
	for i := range v {
		v[i] = 50 + rng.Float32()
	}
	return v
}

func TestCodesAreRankedAtTheSearchersSnapshot(t *testing.T) {
	db := testdb.Open(t, host.Options{Registry: standard.NewRegistry(), Manual: true})
	ix := db.MustCreate(withOptions(describe(schema.Vector, "p"), map[string]any{"metric": "euclidean"}))
	// The first twenty vectors differ by far less than their codes can show.
	rng := rand.New(rand.NewPCG(1, 1))
	q := longVector(rng)
	var values []value.Value
	for i := range 20 {
		v := slices.Clone(q)
		v[0] += float32(20-i) / 1024
		values = append(values, value.Vector(v))
	}
	for range 200 {
		values = append(values, value.Vector(longVector(rng)))
	}
	ids := commit(db, values...)
	db.Await()
	expect := func(tx *testdb.Tx, want ...graph.Hit) {
		t.Helper()
		got, err := tx.Indexes.SearchVector(t.Context(), ix, graph.VectorQuery{Vector: q, K: 2})
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("found %v (%v), want %v", got, err, want)
		}
	}
	old := db.Begin(storage.TxOptions{ReadOnly: true})
	defer old.Rollback()
	db.Write(func(tx *testdb.Tx) {
		tx.Remove(label, ids[19])
		tx.Set(label, ids[100], "p", value.Vector(q))
	})
	db.Await()
	expect(old, graph.Hit{ID: ids[19], Score: 1.0 / 1024}, graph.Hit{ID: ids[18], Score: 2.0 / 1024})
	db.Read(func(tx *testdb.Tx) { expect(tx, graph.Hit{ID: ids[100]}, graph.Hit{ID: ids[18], Score: 2.0 / 1024}) })
	db.Verify()
}

// heavy is the flat provider, whose indexes claim a terabyte for each vector.
type heavy struct{ indexes.Derived }

const terabyte = 1 << 40

// searcher is an alias, since a field named Nearest would hide the method.
type searcher = indexes.Nearest

type heavyIndex struct {
	indexes.Index
	searcher
	audit indexes.Auditable
}

func (h heavy) Open(dir string, def indexes.Definition) (indexes.Index, error) {
	ix, err := h.Derived.Open(dir, def)
	if err != nil {
		return nil, err
	}
	return heavyIndex{ix, ix.(indexes.Nearest), ix.(indexes.Auditable)}, nil
}

func (h heavyIndex) Bytes() int64 {
	n, _ := h.audit.Len() // that of flat never fails
	return int64(n) * terabyte
}

func TestIndexMemoryIsCountedAndLimited(t *testing.T) {
	registry := new(indexes.Registry)
	if err := registry.Register(heavy{vector.Flat}); err != nil {
		t.Fatal(err)
	}
	db := testdb.Open(t, host.Options{Registry: registry, Manual: true})
	expect := func(when string, terabytes int64) {
		t.Helper()
		if got := db.Host.Metrics().Memory; got != terabytes*terabyte || db.Store.Metrics().ReservedBytes != got {
			t.Errorf("%s, %d bytes are counted and %d reserved in the cache, want %d TiB", when, got, db.Store.Metrics().ReservedBytes, terabytes)
		}
	}
	refused := func(err error) {
		t.Helper()
		if err == nil || !strings.Contains(err.Error(), "Raise --memory-limit") {
			t.Errorf("got %v, want the index refused for its size", err)
		}
	}
	description := withOptions(describe(schema.Vector, "p"), map[string]any{"metric": "euclidean"})
	commit(db, vec(1), vec(2))
	unlimited := debug.SetMemoryLimit(terabyte)
	defer debug.SetMemoryLimit(unlimited)
	_, err := db.Create(description, nil)
	refused(err)
	expect("after a refused build", 0)

	debug.SetMemoryLimit(5 * terabyte)
	ix := db.MustCreate(description)
	expect("after a build", 2)
	commit(db, vec(3))
	db.Await()
	db.Stop()
	db.Start()
	expect("after a restart", 3)

	commit(db, vec(4))
	refused(db.Host.Await(t.Context()))
	expect("after it has outgrown the limit", 0)
	debug.SetMemoryLimit(terabyte)
	db.Stop()
	db.Start()
	refused(db.Host.Await(t.Context()))
	if s, _ := db.Host.Status(ix); s.Failure == nil || len(nearest(db, ix, 9, 0)) != 4 {
		t.Errorf("the status is %+v, want a failure, and searches that find all four", s)
	}

	debug.SetMemoryLimit(unlimited)
	db.Verify()
	expect("with room again", 4)
	db.Must(db.Host.Close())
	expect("after closing", 0)
}
