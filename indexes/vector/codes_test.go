package vector

import (
	"flag"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/settdb/sett/indexes"
)

var shapeSize = flag.Int("shapes", 2500, "how many vectors of each shape to index")

// shape makes vector i of n. Queries are made by the same rule.
type shape func(rng *rand.Rand, i, n int) []float32

const shapeDimensions = 260 // so many get codes of 4 bits, and have to be padded

func normal(rng *rand.Rand, scale float64, about []float32) []float32 {
	v := make([]float32, shapeDimensions)
	for i := range v {
		v[i] = float32(scale * rng.NormFloat64() / math.Sqrt(1+float64(i)/4)) // a decaying spectrum
		if about != nil {
			v[i] += about[i]
		}
	}
	return v
}

// landmark is the same vector whenever n is the same.
func landmark(n int, scale float64) []float32 {
	return normal(rand.New(rand.NewPCG(uint64(n), 7)), scale, nil)
}

// Each shape but the first defeats codes that have one centre or one scale. mostReads bounds the stored vectors that a
// search reads on average, which would be all of them if the codes told it nothing.
var shapes = []struct {
	name      string
	mostReads float64
	make      shape
}{
	{"plain", 80, func(rng *rand.Rand, _, _ int) []float32 { return normal(rng, 1, nil) }},
	{"far from the origin", 80, func(rng *rand.Rand, _, _ int) []float32 { return normal(rng, 1, landmark(0, 300)) }},
	{"tight clusters", 150, func(rng *rand.Rand, _, _ int) []float32 { return normal(rng, 1, landmark(rng.IntN(8), 300)) }},
	{"more tight clusters than centres", 150, func(rng *rand.Rand, _, n int) []float32 { return normal(rng, 1, landmark(rng.IntN(n/20), 300)) }},
	{"drifting", 150, func(rng *rand.Rand, i, n int) []float32 { return normal(rng, 1, landmark(5*i/n, 100)) }},
	{"lengths over six orders", 100, func(rng *rand.Rand, _, _ int) []float32 { return normal(rng, math.Pow(10, 6*rng.Float64()), nil) }},
	{"one dimension outweighs the rest", 150, func(rng *rand.Rand, _, _ int) []float32 {
		v := normal(rng, 1, nil)
		v[3] *= 1000
		return v
	}},
	{"on a sheet", 150, func(rng *rand.Rand, _, _ int) []float32 {
		v, x := make([]float32, shapeDimensions), rng.Float64()
		y := rng.Float64()
		for i := range v {
			v[i] = float32(math.Sin(float64(i%7)*x + float64(i%5)*y + float64(i)))
		}
		return v
	}},
	{"sparse", 60, func(rng *rand.Rand, _, _ int) []float32 {
		v := make([]float32, shapeDimensions)
		for range 4 {
			v[rng.IntN(len(v))] = 0.1 + rng.Float32()
		}
		return v
	}},
	{"a few beyond 32-bit squares", 80, func(rng *rand.Rand, i, _ int) []float32 {
		if i%500 == 499 {
			return normal(rng, 1e30, nil)
		}
		return normal(rng, 1, nil)
	}},
}

func TestCodesHoldRecallOnEveryShape(t *testing.T) {
	if testing.Short() {
		t.Skip("needs thousands of points before a search walks")
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // links that are made side by side differ from run to run
	n := *shapeSize
	for _, c := range shapes {
		for _, metric := range []indexes.Metric{indexes.Euclidean, indexes.Cosine, indexes.Dot} {
			t.Run(c.name+"/"+string(metric), func(t *testing.T) {
				rng := rand.New(rand.NewPCG(1, 1))
				s := newSubject(t, HNSW, metric, map[string]any{"ef_construction": 64})
				s.set(n, func(i int) []float32 { return c.make(rng, i, n) })
				queries := take(20, func(i int) []float32 { return c.make(rng, i*n/20, n) })
				recall := s.recall(queries, 1)
				reads := float64(s.reads) / float64(len(queries))
				t.Logf("recall@10 is %.3f, with %.0f reads a search", recall, reads)
				if recall < 0.95 || reads > c.mostReads {
					t.Errorf("want 0.95, with at most %.0f", c.mostReads)
				}
				if metric != indexes.Euclidean {
					return
				}
				must(t, s.compact(t.Context(), s.current.Load()))
				if recall := s.recall(queries, 1); recall < 0.95 {
					t.Errorf("linked again by its codes alone, recall is %.3f", recall)
				}
			})
		}
	}
}
