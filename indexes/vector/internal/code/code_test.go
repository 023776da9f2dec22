package code

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/settdb/sett/indexes/vector/internal/kernel"
)

func TestErrorIsAsTheResidualSays(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	makers := map[string]func(v []float32){
		"normal": func(v []float32) {
			for i := range v {
				v[i] = float32(rng.NormFloat64())
			}
		},
		"two items": func(v []float32) { v[rng.IntN(len(v))], v[rng.IntN(len(v))] = 1, rng.Float32() },
		"a step": func(v []float32) {
			first := rng.IntN(len(v))
			v = v[first:]
			for i := range 1 + rng.IntN(len(v)) {
				v[i] = 1
			}
		},
	}
	for _, dimensions := range []int{64, 256, 300, 768, 992} {
		for _, bits := range []int{4, 8} {
			for _, name := range []string{"normal", "two items", "a step"} {
				s := NewScheme(dimensions, bits)
				centre, c := make([]float32, s.Width()), make(Code, s.Size())
				const trials = 300
				var loss, sum, squares float64
				for range trials {
					v, q := make([]float32, dimensions), make([]float32, dimensions)
					makers[name](v)
					makers[name](q)
					q[0] += 0.5
					s.Encode(c, s.Rotate(nil, v), centre)
					residual, d := float64(c.Residual()), math.Sqrt(float64(kernel.SquaredDistance(q, v)))
					decoded := float64(c.SquaredDistance(s.Rotate(nil, q), centre))
					if math.Abs(math.Sqrt(decoded)-d) > residual {
						t.Fatalf("%s of %d in %d bits: %v is over %v from %v", name, dimensions, bits, math.Sqrt(decoded), residual, d)
					}
					deviations := (decoded - residual*residual - d*d) / (2 * d * residual * float64(s.Deviation()))
					sum += deviations / trials
					squares += deviations * deviations / trials
					loss += residual / math.Sqrt(float64(kernel.Dot(v, v))) / trials
				}
				if math.Abs(sum) > 0.25 || squares > 1.3 || loss > 1.1*s.Loss() {
					t.Errorf("%s of %d in %d bits: errors have the mean %.2f and the variance %.2f, and the loss is %.4f", name, dimensions, bits, sum, squares, loss)
				}
			}
		}
	}
}

func TestVectorAtItsCentreIsExact(t *testing.T) {
	s := NewScheme(3, 4)
	v, c := s.Rotate(nil, []float32{1, 2, 3}), make(Code, s.Size())
	s.Encode(c, v, v)
	decoded := make([]float32, s.Width())
	c.Decode(decoded, v)
	if !slices.Equal(decoded, v) {
		t.Errorf("%v decodes to %v", v, decoded)
	}
}

// Saved codes mean nothing under another rotation. Raise the version of the index's file with any change to it.
func TestRotationStaysTheSame(t *testing.T) {
	got := NewScheme(70, 4).Rotate(nil, []float32{1, 2, 3})[:3]
	if want := []float32{-0.08593751, 0.07031246, -0.2890625}; !slices.Equal(got, want) {
		t.Errorf("the rotation begins %#v, want %v", got, want)
	}
}
