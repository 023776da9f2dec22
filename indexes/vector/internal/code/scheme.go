package code

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/settdb/sett/indexes/vector/internal/kernel"
)

// Scheme is how vectors of one length are coded. It never changes. Saved codes depend on its rotation.
type Scheme struct {
	bits, width int
	// spacing is the step that gives normal samples the least squared error, and loss the root of that error. Both are
	// in standard deviations.
	spacing, loss float64
	deviation     float32
	stages        int       // of the rotation; an even number
	factors       []float32 // each is the root of a half, with a random sign; stage i uses those from i on
}

// NewScheme returns the scheme with 4 or 8 bits for each dimension.
func NewScheme(dimensions, levelBits int) *Scheme {
	s := &Scheme{bits: levelBits, width: (dimensions + kernel.Block - 1) &^ (kernel.Block - 1), spacing: 0.3352, loss: 0.107}
	if levelBits == 8 {
		s.spacing, s.loss = 0.0308, 0.0094
	}
	s.deviation = float32(1 / math.Sqrt(float64(s.width)))
	// Half of the stages spread each number over all the others, and the rest make the outcome normal.
	s.stages = 2 * bits.Len(uint(s.width-1))
	s.factors = make([]float32, s.width+s.stages)
	signs := rand.NewPCG(1, 1)
	for i := range s.factors {
		s.factors[i] = math.Sqrt2 / 2 * (1 - 2*float32(signs.Uint64()>>63))
	}
	return s
}

// Width is the length of a rotated vector, which may be a little more than the dimensions.
func (s *Scheme) Width() int { return s.width }

// Size is the length of a [Code].
func (s *Scheme) Size() int { return headerSize + s.width*s.bits/8 }

// Loss is the usual ratio of a residual to the distance between the vector and its centre.
func (s *Scheme) Loss() float64 { return s.loss }

// Deviation is the standard deviation of the error in a distance, as a share of the code's residual.
func (s *Scheme) Deviation() float32 { return s.deviation }

// Rotate returns v rotated. It uses the memory of an earlier result, or of nil, which must not overlap v.
func (s *Scheme) Rotate(reuse, v []float32) []float32 {
	both := slices.Grow(reuse[:0], 2*s.width)[:2*s.width]
	a, b := both[:s.width], both[s.width:]
	clear(a[copy(a, v):])
	for stage := 0; stage < s.stages; stage += 2 {
		kernel.Butterflies(b, a, s.factors[stage:])
		kernel.Butterflies(a, b, s.factors[stage+1:])
	}
	return a
}
