package vector

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// subject is an index beside a plain map of what it should hold.
type subject struct {
	*index
	t     testing.TB
	def   indexes.Definition
	model map[value.ID][]float32
	reads int // of stored vectors
}

func (s *subject) stored(id value.ID) ([]float32, error) {
	s.reads++
	return s.model[id], nil
}

// lists returns every list of links in the graph.
func (s *subject) lists() (all [][]slot) {
	g := s.current.Load().graph.(*smallWorld)
	for at := range slot(g.slots) {
		for layer := range g.topLayer(at) + 1 {
			all = append(all, links(g.list(at, layer)))
		}
	}
	return all
}

func newSubject(t testing.TB, p Provider, metric indexes.Metric, options map[string]any) *subject {
	given, err := value.Of(options)
	must(t, err)
	s := &subject{t: t, def: indexes.Definition{Metric: metric, Options: given}, model: map[value.ID][]float32{}}
	s.open(p, t.TempDir())
	return s
}

func (s *subject) open(p Provider, dir string) {
	ix, err := p.Open(dir, s.def)
	must(s.t, err)
	s.index = ix.(*index)
}

// set gives each id from 0 to n-1 the vector that at returns; nil removes it.
func (s *subject) set(n int, at func(i int) []float32) {
	docs := make([]indexes.Document, n)
	for i := range docs {
		docs[i] = indexes.Document{ID: value.ID(i), Vector: at(i)}
		s.model[docs[i].ID] = docs[i].Vector
		if docs[i].Removed() {
			delete(s.model, docs[i].ID)
		}
	}
	for batch := range slices.Chunk(docs, 1000) {
		must(s.t, s.Apply(s.t.Context(), batch))
	}
}

func (s *subject) farness(a, b []float32) float64 {
	var dot, squared, bb float64
	for i := range a {
		x, y := float64(a[i]), float64(b[i])
		dot = dot + x*y
		squared = squared + (x-y)*(x-y)
		bb = bb + y*y
	}
	switch s.metric {
	case indexes.Dot:
		return -dot
	case indexes.Cosine:
		return -dot / math.Sqrt(bb)
	default:
		return squared
	}
}

// recall is the share of hits that are as near as the true tenth, among the ids that are multiples of
// every. It fails the test if a search returns too few, or one that it must not.
func (s *subject) recall(queries [][]float32, every value.ID) float64 {
	s.t.Helper()
	var good, all float64
	for _, q := range queries {
		var distances []float64
		for id, v := range s.model {
			if id%every == 0 {
				distances = append(distances, s.farness(q, v))
			}
		}
		slices.Sort(distances)
		k := min(10, len(distances))
		ids, err := s.Nearest(s.t.Context(), indexes.NearestQuery{Vector: q, K: 10, Stored: s.stored, Keep: func(id value.ID) (bool, error) { return id%every == 0, nil }})
		must(s.t, err)
		slices.Sort(ids)
		if len(ids) != k || len(slices.Compact(ids)) != k {
			s.t.Fatalf("found %v, want %d different ones", ids, k)
		}
		for _, id := range ids {
			if s.model[id] == nil || id%every != 0 {
				s.t.Fatalf("found %d, which is removed or filtered out", id)
			}
			all++
			if s.farness(q, s.model[id]) <= distances[k-1] {
				good++
			}
		}
	}
	return good / all
}

func (s *subject) expectRecall(when string, least float64, queries [][]float32) {
	s.t.Helper()
	for _, every := range []value.ID{1, 2, 20, 1000} {
		if got := s.recall(queries, every); got < least {
			s.t.Errorf("%s, keeping 1 in %d: recall is %.3f, want %.2f", when, every, got, least)
		}
	}
}

// clusters returns a source of vectors that lie around a few centres.
func clusters(seed uint64, dimensions int, scale, offset float64) func(int) []float32 {
	rng := rand.New(rand.NewPCG(seed, 1))
	centres := make([]float64, 30*dimensions)
	for i := range centres {
		centres[i] = 2 * rng.NormFloat64()
	}
	return func(int) []float32 {
		v, centre := make([]float32, dimensions), centres[rng.IntN(30)*dimensions:]
		for i := range v {
			v[i] = float32(scale * (centre[i] + rng.NormFloat64()))
		}
		v[0] += float32(offset)
		return v
	}
}

func take(n int, next func(int) []float32) (vectors [][]float32) {
	for i := range n {
		vectors = append(vectors, next(i))
	}
	return vectors
}

func TestRecallThroughDeletesAndRestart(t *testing.T) {
	n, options := 5000, map[string]any{}
	if testing.Short() {
		n, options = 1200, map[string]any{"ef_search": 48, "ef_construction": 64}
	}
	for _, c := range []struct {
		name     string
		metric   indexes.Metric
		quantize string
		next     func(int) []float32
	}{
		{"euclidean", indexes.Euclidean, "none", clusters(1, 24, 1, 0)},
		{"cosine in 8 bits", indexes.Cosine, "auto", clusters(2, 70, 1, 0)},
		{"dot in 8 bits", indexes.Dot, "int8", clusters(3, 24, 1, 0)},
		{"8 bits that are too coarse", indexes.Euclidean, "int8", clusters(4, 16, 1, 1e4)},
		{"cosine in two dimensions", indexes.Cosine, "none", clusters(5, 2, 1, 0)},
	} {
		t.Run(c.name, func(t *testing.T) {
			options["quantization"] = c.quantize
			s, queries := newSubject(t, HNSW, c.metric, options), take(20, c.next)
			s.set(n, c.next)
			s.expectRecall("built", 0.95, queries)
			s.set(n, func(i int) []float32 { return [][]float32{s.model[value.ID(i)], c.next(i), nil, nil}[i/3%4] })
			s.expectRecall("half deleted and a quarter replaced", 0.95, queries)
			if points := s.current.Load().len(); points > 2*len(s.model) {
				t.Errorf("%d points are kept for %d entities", points, len(s.model))
			}

			must(t, s.Save(7))
			saved := s.lists()
			s.open(HNSW, s.dir)
			if s.Position() != 7 || !slices.EqualFunc(saved, s.lists(), slices.Equal) {
				t.Error("the graph that was read is not the one that was saved")
			}
			s.expectRecall("after a restart", 0.95, queries)
		})
	}
}

// Every other test would pass if a search always scanned.
func TestSearchWalksTheGraph(t *testing.T) {
	s, next := newSubject(t, HNSW, indexes.Euclidean, map[string]any{"ef_search": 16, "ef_construction": 32}), clusters(1, 8, 1, 0)
	s.set(2000, next)
	g, w := s.current.Load(), new(walker)
	r := g.newRanking(w, indexes.NearestQuery{Vector: next(0), K: 10}, 0)
	done, err := r.walk(t.Context(), g.graph, 16)
	must(t, err)
	if met := strings.Count(string(w.seen), string(rune(w.round))); !done || met > 400 {
		t.Errorf("the walk met %d of 2000 points, and its answer stood: %v", met, done)
	}
}

func TestPlacesWithManyDuplicates(t *testing.T) {
	for _, p := range []Provider{HNSW, Flat, Coder} {
		options := map[Provider]map[string]any{HNSW: {"ef_search": 32}, Coder: {"m": 16}}[p]
		s := newSubject(t, p, indexes.Euclidean, options)
		rng := rand.New(rand.NewPCG(1, 1))
		next := clusters(1, 2, 10, 0)
		places := take(1500, next)
		at := func(int) []float32 { return places[rng.IntN(1+rng.IntN(1+rng.IntN(len(places))))] }
		s.set(10000, at)
		s.expectRecall(string(p), 0.99, append(take(10, next), places[:10]...))
		s.set(10000, func(i int) []float32 { return [][]float32{s.model[value.ID(i)], at(i), nil}[rng.IntN(3)] })
		s.expectRecall(string(p)+" after changes", 0.99, append(take(10, next), places[:10]...))
	}
}

func TestMagnitudesBeyondFloat32Squares(t *testing.T) {
	for _, metric := range []indexes.Metric{indexes.Euclidean, indexes.Cosine, indexes.Dot} {
		for _, scale := range []float64{1e37, 1e-30} {
			s, next := newSubject(t, HNSW, metric, map[string]any{"ef_search": 16, "quantization": true}), clusters(1, 16, scale, 0)
			s.set(300, next)
			s.expectRecall(string(metric), 0.95, take(5, next))
		}
	}
}

func TestFlatIsExactWithCodes(t *testing.T) {
	for _, metric := range []indexes.Metric{indexes.Euclidean, indexes.Cosine, indexes.Dot} {
		s, next := newSubject(t, Flat, metric, map[string]any{"quantization": "int8"}), clusters(1, 40, 1, 30)
		s.set(1500, next)
		s.expectRecall(string(metric), 1, take(20, next))
	}
}

func TestSearchesDuringWrites(t *testing.T) {
	for _, p := range []Provider{HNSW, Coder} {
		s, next := newSubject(t, p, indexes.Euclidean, map[string]any{"m": 8, "ef_search": 16, "ef_construction": 32}), clusters(1, 8, 1, 0)
		s.set(100, next)
		steady := maps.Clone(s.model)
		ctx, stop := context.WithCancel(t.Context())
		var reader sync.WaitGroup
		reader.Go(func() {
			for i := value.ID(0); ctx.Err() == nil; i++ {
				q := indexes.NearestQuery{Vector: steady[i%100], K: 5, Keep: func(id value.ID) (bool, error) { return id < 100, nil }}
				if ids, err := s.Nearest(t.Context(), q); err != nil || len(ids) != 5 {
					t.Errorf("%s found %v (%v), want 5", p, ids, err)
					return
				}
			}
		})
		for range 4 { // enough to grow and to compact
			s.set(600, func(i int) []float32 { return map[bool][]float32{true: steady[value.ID(i)], false: next(i)}[i < 100] })
		}
		stop()
		reader.Wait()
	}
}

func TestFilterErrorEndsTheSearch(t *testing.T) {
	s := newSubject(t, HNSW, indexes.Euclidean, nil)
	next := clusters(1, 4, 1, 0)
	refusal := errors.New("no")
	s.set(10, next)
	_, err := s.Nearest(t.Context(), indexes.NearestQuery{Vector: next(0), K: math.MaxInt, Keep: func(value.ID) (bool, error) { return false, refusal }})
	if !errors.Is(err, refusal) {
		t.Errorf("got %v", err)
	}
}

func TestConfigure(t *testing.T) {
	for _, c := range []struct {
		p       Provider
		options map[string]any
		want    string
	}{
		{HNSW, nil, "{ef_construction: 200, ef_search: 'auto', m: 16, quantization: 'auto'}"},
		{Flat, map[string]any{"quantization": true}, "{quantization: 'int8'}"},
		{HNSW, map[string]any{"ef_serch": 1}, "Did you mean `ef_search`? Its options are: dimensions, ef_construction, ef_search, m, metric, provider, quantization"},
		{HNSW, map[string]any{"m": 1}, "from 2 to 512"},
		{HNSW, map[string]any{"m": "16"}, "of type INTEGER"},
		{HNSW, map[string]any{"quantization": "pq"}, "auto, none, int8"},
		{Flat, map[string]any{"m": 16}, "no option `m`"},
	} {
		given, err := value.Of(c.options)
		must(t, err)
		settled, err := c.p.Configure(indexes.Definition{Options: given})
		if got := cmp.Or[any](err, settled.String()); !strings.Contains(fmt.Sprint(got), c.want) {
			t.Errorf("%s with %v gives %v, want %s", c.p, c.options, got, c.want)
		}
	}
}

func TestRecallOnHardData(t *testing.T) {
	if testing.Short() {
		t.Skip("needs thousands of points before a search walks")
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		name       string
		metric     indexes.Metric
		dimensions int
		scale      func() float64
	}{
		{"noise, in which all distances are alike", indexes.Cosine, 128, func() float64 { return 1 }},
		{"dot products of very unequal lengths", indexes.Dot, 2, rng.ExpFloat64},
	} {
		next := func(int) []float32 {
			v, scale := make([]float32, c.dimensions), c.scale()
			for i := range v {
				v[i] = float32(scale * rng.NormFloat64())
			}
			return v
		}
		s := newSubject(t, HNSW, c.metric, nil)
		s.set(10_000, next)
		s.expectRecall(c.name, 0.95, take(30, next))
	}
}
