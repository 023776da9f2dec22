package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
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
			for _, n := range []int{Block, 2 * Block, 3 * Block, 800, 65536} {
				checkCodes(t, level(l), rng, n, 4)
				checkCodes(t, level(l), rng, n, 8)
				checkButterflies(t, level(l), rng, n)
			}
		})
	}
}

func checkLength(t *testing.T, l level, rng *rand.Rand, n int) {
	// The slices start off any alignment, and what follows them would corrupt a sum that ran over.
	a := make([]float32, n+70)
	b := make([]float32, n+70)
	for i := range a {
		a[i], b[i] = float32(rng.NormFloat64()), float32(rng.NormFloat64())
	}
	a = a[1 : n+1]
	b = b[1:]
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
}

// checkCodes takes a length that is a multiple of Block.
func checkCodes(t *testing.T, l level, rng *rand.Rand, n, bits int) {
	const step = 1.0 / 64 // every decoded item is exact
	a, centre := make([]float32, n+1)[1:], make([]float32, n+1)[1:]
	want, items := make([]float32, n), make([]byte, n*bits/8+1)[1:]
	levels := make([]byte, n)
	var squared, dot float64
	for i := range a {
		a[i], centre[i] = float32(rng.NormFloat64()), float32(rng.IntN(5))
		levels[i] = byte(rng.IntN(1 << bits))
		want[i] = centre[i] + step*(float32(levels[i])-float32(int(1)<<bits-1)/2)
		squared += math.Pow(float64(a[i])-float64(want[i]), 2)
		dot += float64(a[i]) * float64(want[i])
	}
	Pack(items, levels)
	if got := l.squaredDistanceToCodes(a, centre, items, step); !(math.Abs(float64(got)-squared) <= 1e-5*squared) {
		t.Errorf("squared distance to %d codes of %d bits = %v, want %v", n, bits, got, squared)
	}
	if got := l.dotWithCodes(a, centre, items, step); !(math.Abs(float64(got)-dot) <= 1e-5*squared) {
		t.Errorf("dot with %d codes of %d bits = %v, want %v", n, bits, got, dot)
	}
	l.decode(a, centre, items, step)
	if !slices.Equal(a, want) {
		t.Errorf("%d codes of %d bits decode to %v, want %v", n, bits, a, want)
	}
}

// checkButterflies wants the very same bits from every level, since saved codes depend on them.
func checkButterflies(t *testing.T, l level, rng *rand.Rand, n int) {
	src, factors := make([]float32, n), make([]float32, n)
	got, want := make([]float32, n), make([]float32, n)
	for i := range src {
		src[i], factors[i] = float32(rng.NormFloat64()), float32(rng.NormFloat64())
	}
	for i := range n / 2 {
		a, b := float32(src[i]*factors[i]), float32(src[n/2+i]*factors[n/2+i])
		want[2*i], want[2*i+1] = a+b, a-b
	}
	l.butterflies(got, src, factors)
	if !slices.Equal(got, want) {
		t.Errorf("the butterflies of %d items are %v, want %v", n, got, want)
	}
}
