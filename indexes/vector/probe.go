package vector

import (
	"math"
	"slices"
	"unsafe"

	"github.com/settdb/sett/indexes/vector/internal/kernel"
)

// probe is a vector from which distances to points are estimated.
type probe struct {
	vector []float32 // rotated, if the points are codes
	// excess is what the probe's own error adds to a squared distance, if it was decoded.
	excess float32
	// caution is the share of a point's residual by which it is taken to be nearer than it seems. At 1 an estimate is
	// certainly no more than the distance. It is negative for choosing links, where a coarse code must not pass for a near one.
	caution float32
	length  float32   // of the vector; set under the dot metric
	buffer  []float32 // memory to reuse
}

// aim sets q to a vector, which has been through asPoint.
func (p *points) aim(q *probe, point []float32, caution float32) {
	*q = probe{vector: point, caution: caution, buffer: q.buffer}
	if p.codes == nil {
		return
	}
	q.buffer = p.scheme.Rotate(q.buffer, point)
	q.vector = q.buffer
	if p.dot {
		q.length = float32(length(point))
	}
}

// deviations returns the caution that allows for so many standard deviations of a code's error.
func (p *points) deviations(n float32) float32 {
	if p.codes == nil {
		return 0
	}
	return n * p.scheme.Deviation()
}

func (p *points) linkCaution() float32 { return p.deviations(-2) }

// aimAt sets q to a point, as well as the index has it.
func (p *points) aimAt(q *probe, s slot) {
	if p.codes == nil {
		*q = probe{vector: p.floats.Row(s), buffer: q.buffer}
		return
	}
	c, width := p.code(s), p.scheme.Width()
	decoded := slices.Grow(q.buffer[:0], width)[:width]
	c.Decode(decoded, p.centres.rows.Row(c.Centre()))
	*q = probe{vector: decoded, excess: c.Residual() * c.Residual(), caution: p.linkCaution(), buffer: decoded}
	if p.dot {
		q.length = float32(math.Sqrt(float64(kernel.Dot(decoded, decoded))))
	}
}

// estimate is the distance from q to an ordinary point: exact if the points are floats, and else as cautious as q is.
func (p *points) estimate(q *probe, s slot) float32 {
	if p.codes == nil {
		return p.distance(q.vector, p.floats.Row(s))
	}
	c := p.code(s)
	centre, residual := p.centres.rows.Row(c.Centre()), c.Residual()
	slack := q.caution * residual
	if p.dot {
		return -c.Dot(q.vector, centre) - slack*q.length
	}
	decoded, excess := c.SquaredDistance(q.vector, centre), residual*residual+q.excess
	squared := decoded - excess
	if q.excess > 0 {
		// Two vectors that are nearer than their errors have much the same error, which then adds less.
		squared = max(squared, min(decoded, excess))
	}
	// This solves squared = d*d + 2*d*slack.
	d := max(0, float32(math.Sqrt(float64(max(0, squared+slack*slack))))-slack)
	return d * d
}

// distance is between two vectors at full precision.
func (p *points) distance(a, b []float32) float32 {
	if p.dot {
		return -kernel.Dot(a, b)
	}
	return kernel.SquaredDistance(a, b)
}

// wideDistance is distance in 64-bit arithmetic, which no finite vector overflows.
func (p *points) wideDistance(a, b []float32) (sum float64) {
	for i, f := range b {
		x, y := float64(a[i]), float64(f)
		if p.dot {
			sum -= x * y
		} else {
			sum += (x - y) * (x - y)
		}
	}
	return sum
}

// prefetch starts to load up to limit bytes of what estimate reads.
func (p *points) prefetch(s slot, limit int) {
	if p.codes != nil {
		c := p.codes.Row(s)
		kernel.Prefetch(unsafe.Pointer(&c[0]), min(limit, len(c)))
	} else {
		kernel.Prefetch(unsafe.Pointer(&p.floats.Row(s)[0]), min(limit, 4*p.dimensions))
	}
}
