package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestEveryLevelAgreesWithFloat64(t *testing.T) {
	for l, name := range []string{portable: "portable", avx2: "AVX2", avx512: "AVX-512"} {
		t.Run(name, func(t *testing.T) {
			if level(l) > best {
				t.Skipf("this processor has no %s", name)
			}
			rng := rand.New(rand.NewPCG(1, 2))
			for n := range 200 {
				checkLength(t, level(l), rng, n)
			}
			checkLength(t, level(l), rng, 65536)
		})
	}
}

func checkLength(t *testing.T, l level, rng *rand.Rand, n int) {
	const base, step = -1.5, 1.0 / 64 // every decoded item is exact
	// The slices start off any alignment, and what follows them would corrupt a sum that ran over.
	a := make([]float32, n+70)
	b := make([]float32, n+70)
	codes := make([]byte, n+70)
	for i := range a {
		a[i], codes[i] = float32(rng.NormFloat64()), byte(rng.UintN(256))
		b[i] = base + step*float32(codes[i])
	}
	a = a[1 : n+1]
	b = b[1:]
	codes = codes[1:]
	var squared, dot float64
	for i, x := range a {
		squared += math.Pow(float64(x)-float64(b[i]), 2)
		dot += float64(x) * float64(b[i])
	}
	check := func(what string, got float32, want float64) {
		if !(math.Abs(float64(got)-want) <= 1e-5*(1+squared)) {
			t.Errorf("%s of %d items = %v, want %v", what, n, got, want)
		}
	}
	check("squared distance", l.squaredDistance(a, b), squared)
	check("dot", l.dot(a, b), dot)
	check("squared distance to codes", l.squaredDistanceToCodes(a, codes, base, step), squared)
	check("dot with codes", l.dotWithCodes(a, codes, base, step), dot)
}
