package vector

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
)

func (s *subject) apply(docs ...indexes.Document) {
	for _, doc := range docs {
		s.model[doc.ID] = doc.Vector
		if doc.Removed() {
			delete(s.model, doc.ID)
		}
	}
	must(s.t, s.Apply(s.t.Context(), docs))
}

func TestReplacingEveryVectorKeepsSizeAndRecall(t *testing.T) {
	if testing.Short() {
		t.Skip("needs thousands of points before a search walks")
	}
	n := *shapeSize
	for _, metric := range []indexes.Metric{indexes.Euclidean, indexes.Dot} {
		s, next := newSubject(t, HNSW, metric, map[string]any{"ef_search": 48, "ef_construction": 64}), clusters(1, 256, 1, 0)
		s.set(n, next)
		first, queries := s.current.Load(), take(20, next)
		for at := 0; at < 3*n; at += 50 {
			var docs []indexes.Document
			for i := range 50 {
				docs = append(docs, indexes.Document{ID: value.ID((at + i) % n), Vector: next(0)})
			}
			s.apply(docs...)
		}
		if g := s.current.Load(); g != first || g.len() > n*5/4 || g.owners.numbers.len() > n*5/4 {
			t.Errorf("%d entities have %d slots and %d owners' rows; the index was copied: %v", n, g.len(), g.owners.numbers.len(), g != first)
		}
		s.expectRecall(string(metric), 0.95, queries)
	}
}

func TestRowsAreNotReusedUnderASearch(t *testing.T) {
	s, next := newSubject(t, HNSW, indexes.Euclidean, map[string]any{"ef_construction": 16}), clusters(1, 4, 1, 0)
	replace := func() int {
		s.set(300, next)
		return s.current.Load().len()
	}
	s.set(2000, next)
	search := s.current.Load().enter()
	replace()
	if replace() != 2600 {
		t.Error("slots were used again while a search could reach them")
	}
	search.leave()
	if replace() != 2600 {
		t.Error("slots were not used again once the search had ended")
	}
}

// The sizes shrink so that pages, sweeps and compactions come within a few changes.
func TestRandomChangesAgreeWithAMap(t *testing.T) {
	for seed := range uint64(12) {
		restore := invariants.Shrink(seed + 1)
		rng := rand.New(rand.NewPCG(seed, 1))
		p := []Provider{HNSW, HNSW, Flat, Coder}[seed%4]
		metric := []indexes.Metric{indexes.Euclidean, indexes.Cosine, indexes.Dot}[seed%3]
		dimensions := []int{3, 256, 70, 3, 256}[seed%5]
		s := newSubject(t, p, metric, map[Provider]map[string]any{HNSW: {"m": 4, "ef_construction": 16}, Coder: {"m": 4}}[p])
		places := slices.Concat(take(150, clusters(seed, dimensions, 1, 0)), take(5, clusters(seed+50, dimensions, 1e20, 0)))
		for step := range 200 {
			var docs []indexes.Document
			for _, id := range rng.Perm(100)[:1+rng.IntN(12)] {
				doc := indexes.Document{ID: value.ID(id) << 30}
				if rng.IntN(10) > []int{1, 8}[step/50%2] { // the index grows and shrinks in turn
					doc.Vector = places[rng.IntN(len(places))]
				}
				docs = append(docs, doc)
			}
			s.apply(docs...)
			if step%40 == 39 {
				must(t, s.Save(1))
				s.open(p, s.dir)
			}
			s.expectWhole(places[rng.IntN(150)])
		}
		restore()
	}
}

// expectWhole checks that the index holds the model and no more, and that no link leads to a point that has none.
func (s *subject) expectWhole(query []float32) {
	s.t.Helper()
	if n, err := s.Len(); err != nil || n != len(s.model) {
		s.t.Fatalf("it holds %d (%v), want %d", n, err, len(s.model))
	}
	for id, v := range s.model {
		if held, err := s.Holds(indexes.Document{ID: id, Vector: v}); !held || err != nil {
			s.t.Fatalf("it does not hold %d (%v)", id, err)
		}
	}
	if len(s.model) == 0 {
		return
	}
	if recall := s.recall([][]float32{query}, 1); recall != 1 {
		s.t.Fatalf("a scan has a recall of %v", recall)
	}
	g := s.current.Load()
	if graph, ok := g.graph.(*smallWorld); ok {
		for at := range slot(g.len()) {
			for layer := 0; g.kind(at) == ordinary && layer <= graph.topLayer(at); layer++ {
				if list := links(graph.list(at, layer)); slices.ContainsFunc(list, func(n slot) bool { return n == at || g.kind(n) != ordinary }) {
					s.t.Fatalf("point %d has the links %v", at, list)
				}
			}
		}
	}
}
