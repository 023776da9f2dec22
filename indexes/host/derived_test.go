package host_test

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/host"
	"github.com/settdb/sett/indexes/internal/testdb"
	"github.com/settdb/sett/indexes/standard"
	"github.com/settdb/sett/indexes/vector"
	"github.com/settdb/sett/storage"
)

func vec(items ...float32) value.Value { return value.Vector(items) }

func nearest(db *testdb.DB, ix *schema.Index, k int, q ...float32) (hits []graph.Hit) {
	db.Read(func(tx *testdb.Tx) {
		var err error
		hits, err = tx.Indexes.SearchVector(db.Context(), ix, graph.VectorQuery{Vector: q, K: k})
		db.Must(err)
	})
	return hits
}

func withOptions(ix *schema.Index, options map[string]any) *schema.Index {
	var err error
	if ix.Options, err = value.Of(options); err != nil {
		panic(err)
	}
	return ix
}

func TestConfigure(t *testing.T) {
	db := open(t)
	ix, err := db.Host.Configure(withOptions(describe(schema.Vector, "p"), map[string]any{"provider": "flat", "metric": "DOT", "dimensions": 3}))
	db.Must(err)
	if ix, err = db.Host.Configure(ix); err != nil || ix.Provider != "flat" || ix.Metric != schema.Dot || ix.Dimensions != 3 || ix.Options.String() != "{quantization: 'auto'}" {
		t.Errorf("got %+v, %v", ix, err)
	}
	uniqueText := describe(schema.Text, "p")
	uniqueText.Unique = true
	for want, ix := range map[string]*schema.Index{
		"cosine, euclidean, dot": withOptions(describe(schema.Vector, "p"), map[string]any{"metric": "l1"}),
		"from 1 to 65536":        withOptions(describe(schema.Vector, "p"), map[string]any{"dimensions": 0}),
		"no option `metric`":     withOptions(describe(schema.Text, "p"), map[string]any{"metric": "dot"}),
		"providers are: btree":   withOptions(describe(schema.BTree, "p"), map[string]any{"provider": "hnsw"}),
		"one property":           describe(schema.Vector, "p", "q"),
		"twice":                  describe(schema.BTree, "p", "p"),
		"cannot be UNIQUE":       uniqueText,
	} {
		_, err := db.Host.Configure(ix)
		expectError(t, err, status.ArgumentError, want)
	}
}

func TestVectorsThatDoNotFitAreRefused(t *testing.T) {
	db := open(t)
	ix := db.MustCreate(describe(schema.Vector, "p"))
	expectError(t, tryCommit(db, vec(1, 2, 3), vec(1, 2)), status.ConstraintValidationFailed, "has 2 dimensions, not 3")

	other := db.Begin(storage.TxOptions{})
	add(other, vec(1, 2, 3))
	db.Must(other.Indexes.Finish())
	commit(db, value.List(one, value.Float(0.5)), value.Null())
	expectError(t, other.Commit(), status.Conflict)

	db.Stop()
	db.Start()
	for want, v := range map[string]value.Value{
		"has 3 dimensions, not 2": vec(1, 2, 3), "has 0 dimensions": vec(), "NaN at position 1": vec(1, float32(math.NaN())),
		"Inf": vec(float32(math.Inf(1)), 1), "not a finite 32-bit": value.List(one, value.Float(1e300)),
		"NULL at position 1": value.List(one, value.Null()), "of type STRING": value.String("no"),
	} {
		expectError(t, tryCommit(db, v), status.ConstraintValidationFailed, want, "`p_index`")
	}
	db.Read(func(tx *testdb.Tx) {
		_, err := tx.Indexes.SearchVector(t.Context(), ix, graph.VectorQuery{Vector: []float32{1}, K: 1})
		expectError(t, err, status.ArgumentError, "has 1 dimensions, not 2", "`p_index`")
	})
	db.Verify()
}

func TestVectorIndexIsNotBuiltOverUnfitData(t *testing.T) {
	db := open(t)
	ids := commit(db, vec(1, 2))
	_, err := db.Create(describe(schema.Vector, "p"), func() { commit(db, vec(1, 2, 3)) })
	expectError(t, err, status.ConstraintVerificationFailed, "has 3 dimensions, not 2")

	var ix *schema.Index
	db.Write(func(tx *testdb.Tx) {
		tx.Set(label, ids[0], "p", vec(3, 2, 1))
		ix, err = tx.Create(describe(schema.Vector, "p"))
		db.Must(err)
	})
	db.Verify()
	if hits := nearest(db, ix, 5, 3, 2, 1); len(hits) != 2 || hits[0].ID != ids[0] {
		t.Errorf("found %v", hits)
	}
}

func TestScoresAreThoseOfTheMetric(t *testing.T) {
	db := open(t)
	ids := commit(db, vec(0, 0), value.List(three, value.Int(4)), vec(0, -2))
	for metric, want := range map[schema.Metric][]graph.Hit{
		schema.Cosine:    {{ID: ids[1], Score: 0.8}, {ID: ids[2], Score: -1}},
		schema.Euclidean: {{ID: ids[1], Score: 3}, {ID: ids[0], Score: 4}, {ID: ids[2], Score: 6}},
		schema.Dot:       {{ID: ids[1], Score: 16}, {ID: ids[0], Score: 0}, {ID: ids[2], Score: -8}},
	} {
		ix := describe(schema.Vector, "p")
		ix.Metric = metric
		ix = db.MustCreate(ix)
		if got := nearest(db, ix, 9, 0, 4); !slices.Equal(got, want) {
			t.Errorf("%s finds %v, want %v", metric, got, want)
		}
		if got := nearest(db, ix, 9, 0, 0); (len(got) == 0) != (metric == schema.Cosine) {
			t.Errorf("%s finds %v for a zero vector", metric, got)
		}
	}
}

func TestTextFollowsTheLanguageOverride(t *testing.T) {
	db := open(t)
	ix := db.MustCreate(withOptions(describe(schema.Text, "p"), map[string]any{"language_override": "lang"}))
	ids := commit(db, value.String("Häuser"))
	db.Await()
	expect := func(tx *testdb.Tx) {
		var notes []status.Notification
		hits, err := tx.Indexes.SearchText(t.Context(), ix, graph.TextQuery{Query: "(haus", Notify: func(n status.Notification) { notes = append(notes, n) }})
		if err != nil || len(hits) != 1 || len(notes) != 1 || notes[0].Code != status.MalformedTextQuery {
			t.Errorf("found %v (%v) with the notifications %v", hits, err, notes)
		}
	}
	db.Write(func(tx *testdb.Tx) {
		tx.Set(label, ids[0], "lang", value.String("de"))
		expect(tx)
	})
	db.Await()
	db.Read(expect)
}

// watched is the flat provider with a hook in Apply and in Nearest.
type watched struct {
	indexes.Derived
	applied      atomic.Int64
	onApply      func() error
	beforeSearch func()
}

type watchedIndex struct {
	indexes.Index
	*watched
}

func (w *watched) Open(dir string, def indexes.Definition) (indexes.Index, error) {
	ix, err := w.Derived.Open(dir, def)
	return watchedIndex{ix, w}, err
}

func (w watchedIndex) Apply(ctx context.Context, docs []indexes.Document) error {
	if w.onApply != nil {
		if err := w.onApply(); err != nil {
			return err
		}
	}
	defer w.applied.Add(int64(len(docs)))
	return w.Index.Apply(ctx, docs)
}

func (w watchedIndex) Nearest(ctx context.Context, q indexes.NearestQuery) ([]value.ID, error) {
	if w.beforeSearch != nil {
		w.beforeSearch()
	}
	return w.Index.(indexes.Nearest).Nearest(ctx, q)
}

func openWatched(t *testing.T, manual bool) (*testdb.DB, *watched, *schema.Index) {
	w, registry := &watched{Derived: vector.Flat}, new(indexes.Registry)
	if err := registry.Register(w); err != nil {
		t.Fatal(err)
	}
	db := testdb.Open(t, host.Options{Registry: registry, Manual: manual})
	return db, w, db.MustCreate(withOptions(describe(schema.Vector, "p"), map[string]any{"metric": "euclidean"}))
}

func TestIndexFollowsInTheBackground(t *testing.T) {
	db, w, _ := openWatched(t, false)
	applied := make(chan struct{})
	w.onApply = func() error { close(applied); return nil }
	commit(db, vec(1))
	<-applied
}

func TestRestartResumesAndDoesNotRebuild(t *testing.T) {
	db, w, ix := openWatched(t, true)
	commit(db, vec(1), vec(2))
	for range 4 { // commits that do not touch the index move only its bookmark
		db.Await()
		db.Stop()
		db.Start()
		db.Write(func(tx *testdb.Tx) { tx.Add(schema.Target{Name: "Other"}) })
	}
	commit(db, vec(3))
	db.Await()
	if s, _ := db.Host.Status(ix); w.applied.Load() != 3 || s.Reached != db.Store.Newest() {
		t.Errorf("%d documents were applied, want 3; the status is %+v", w.applied.Load(), s)
	}
}

func TestStaleFilesAreRebuilt(t *testing.T) {
	db, _, ix := openWatched(t, true)
	dir, stale := filepath.Join(db.Dir, "indexes"), t.TempDir()
	db.Must(os.CopyFS(stale, os.DirFS(dir)))
	for i := range 3 {
		commit(db, vec(float32(i)))
		db.Await()
		db.Stop()
		if i == 2 {
			db.Must(errors.Join(os.RemoveAll(dir), os.CopyFS(dir, os.DirFS(stale))))
		}
		db.Start()
	}
	problems, err := db.Host.Verify(t.Context(), db.Schema)
	db.Must(err)
	if len(problems) != 1 || !strings.Contains(problems[0], "the change log runs from") || len(nearest(db, ix, 9, 0)) != 3 {
		t.Errorf("got %q", problems)
	}
}

func TestSearchesStayRightWhileAProviderFails(t *testing.T) {
	db, w, ix := openWatched(t, true)
	commit(db, vec(1), vec(2))
	for _, failure := range []func() error{func() error { return errors.New("disk full") }, func() error { panic("bug") }} {
		w.onApply = failure
		err := db.Host.Await(t.Context())
		if s, _ := db.Host.Status(ix); err == nil || s.Failure == nil || len(nearest(db, ix, 9, 0)) != 2 {
			t.Errorf("Await gives %v and the status is %+v", err, s)
		}
	}
	w.onApply = nil
	db.Await()
	if s, _ := db.Host.Status(ix); s.Failure != nil || len(nearest(db, ix, 9, 0)) != 2 {
		t.Errorf("after the failure has passed, the status is %+v", s)
	}
}

func TestIndexMovesOnDuringASearch(t *testing.T) {
	for _, times := range []int{1, 100} {
		db, w, ix := openWatched(t, true)
		ids := commit(db, vec(1), vec(2), vec(3))
		db.Await()
		w.beforeSearch = func() {
			times--
			if times >= 0 {
				db.Write(func(tx *testdb.Tx) {
					tx.Set(label, ids[0], "p", vec(9))
					add(tx, vec(0), vec(0))
				})
				db.Await()
			}
		}
		if got, want := nearest(db, ix, 2, 0), []graph.Hit{{ID: ids[0], Score: 1}, {ID: ids[1], Score: 2}}; !slices.Equal(got, want) {
			t.Errorf("found %v, want %v", got, want)
		}
	}
}

func TestIndexOfAnUnregisteredProviderCanBeDropped(t *testing.T) {
	db := open(t)
	ix := db.MustCreate(describe(schema.BTree, "p"))
	db.Stop()
	db.Options.Registry = new(indexes.Registry)
	db.Start()
	expectError(t, tryCommit(db, one), status.IndexNotApplicable, "provider `btree`")
	db.Write(func(tx *testdb.Tx) { tx.Drop(ix) })
	commit(db, one)
}

func TestAnUnfinishedBuildLeavesNothingAfterARestart(t *testing.T) {
	db := testdb.Open(t, host.Options{Registry: standard.NewRegistry()})
	commit(db, value.String("a"), value.String("b"))
	for _, kind := range []schema.IndexKind{schema.BTree, schema.Text} {
		var done int64
		_, err := db.Host.Build(t.Context(), describe(kind, "p"), func(n int64) { done = n })
		db.Must(err)
		if done != 2 {
			t.Errorf("the progress ended at %d, want 2", done)
		}
	}
	db.Stop()
	db.Start()
	if left, _ := os.ReadDir(filepath.Join(db.Dir, "indexes")); len(left)+len(db.Store.Consumers()) > 0 {
		t.Errorf("left %v and %q", left, db.Store.Consumers())
	}
}

func TestVectorFacts(t *testing.T) {
	db := open(t)
	ids := commit(db, vec(0.6, 0.8), vec(1, 0))
	ix := db.MustCreate(describe(schema.Vector, "p"))
	expect := func(tx *testdb.Tx, want graph.VectorFacts) {
		t.Helper()
		if got, err := tx.Indexes.VectorFacts(t.Context(), ix); err != nil || got != want {
			t.Errorf("got %+v (%v), want %+v", got, err, want)
		}
	}
	was := graph.VectorFacts{Complete: true, UnitLength: true, NoZero: true}
	for _, c := range []struct {
		v    value.Value
		want graph.VectorFacts
	}{
		{value.Null(), graph.VectorFacts{UnitLength: true, NoZero: true}}, {vec(2, 0), graph.VectorFacts{Complete: true, NoZero: true}},
		{vec(0, 0), graph.VectorFacts{}}, {vec(0, 1), was},
	} {
		old, now := db.Begin(storage.TxOptions{ReadOnly: true}), func(tx *testdb.Tx) { expect(tx, c.want) }
		db.Write(func(tx *testdb.Tx) {
			tx.Set(label, ids[0], "p", c.v)
			now(tx)
		})
		db.Read(now)
		db.Await()
		expect(old, was)
		old.Rollback()
		db.Stop()
		db.Start()
		db.Read(now)
		was = c.want
	}
}

func TestSnapshotFromBeforeTheFirstVectorFindsNothing(t *testing.T) {
	db := open(t)
	ix := db.MustCreate(describe(schema.Vector, "p"))
	db.Read(func(tx *testdb.Tx) {
		commit(db, vec(1, 2, 3))
		db.Await()
		if hits, err := tx.Indexes.SearchVector(t.Context(), ix, graph.VectorQuery{Vector: []float32{1}, K: 1}); err != nil || len(hits) > 0 {
			t.Errorf("found %v, %v", hits, err)
		}
	})
}
