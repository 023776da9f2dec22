package vector

import (
	"math"
	"sync/atomic"
	"unsafe"

	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/vector/internal/kernel"
)

// slot is the place of a point in the arrays.
type slot = uint32

// points holds distinct vectors in arrays of a fixed capacity.
//
// One goroutine writes. A point is complete before count covers it or a link leads to it, and after
// that only its owners change, so readers take no lock.
type points struct {
	dimensions int
	dot        bool // distance is the negated dot product, not the squared Euclidean distance

	floats []float32
	codes  []byte                  // nil unless quantized
	owners []atomic.Pointer[owner] // the first of each point's list
	count  atomic.Uint32
	// extreme is set once a point has a magnitude whose square 32-bit floats cannot hold.
	extreme atomic.Bool
}

func newPoints(s settings, dimensions, capacity int) *points {
	p := &points{
		dimensions: dimensions, dot: s.metric == indexes.Dot,
		floats: make([]float32, capacity*dimensions), owners: make([]atomic.Pointer[owner], capacity),
	}
	if s.quantizes(dimensions) {
		p.codes = make([]byte, capacity*(codeHeader+dimensions))
	}
	return p
}

func (p *points) len() int      { return int(p.count.Load()) }
func (p *points) capacity() int { return len(p.owners) }

func (p *points) copyFrom(old *points) {
	copy(p.floats, old.floats)
	copy(p.codes, old.codes)
	for i := range old.len() {
		p.owners[i].Store(old.owners[i].Load())
	}
	p.count.Store(old.count.Load())
	p.extreme.Store(old.extreme.Load())
}

// add stores a point, for which there must be room.
func (p *points) add(v []float32) slot {
	s := p.count.Load()
	copy(p.vector(s), v)
	if p.codes != nil {
		p.code(s).encode(v)
	}
	if isExtreme(v) {
		p.extreme.Store(true)
	}
	p.count.Store(s + 1)
	return s
}

func (p *points) vector(s slot) []float32 { return p.floats[int(s)*p.dimensions:][:p.dimensions] }

func (p *points) code(s slot) code {
	size := codeHeader + p.dimensions
	return p.codes[int(s)*size:][:size]
}

// distance is from q to a point, at the full precision of the stored floats.
func (p *points) distance(q []float32, s slot) float32 {
	if p.dot {
		return -kernel.Dot(q, p.vector(s))
	}
	return kernel.SquaredDistance(q, p.vector(s))
}

// wideDistance is distance in 64-bit arithmetic, which no finite vector overflows.
func (p *points) wideDistance(q []float32, s slot) (sum float64) {
	for i, f := range p.vector(s) {
		x, y := float64(q[i]), float64(f)
		if p.dot {
			sum -= x * y
		} else {
			sum += (x - y) * (x - y)
		}
	}
	return sum
}

// estimate is distance, from the codes where there are any. A point that its codes misplace by more
// than a twentieth of its distance is measured in full.
func (p *points) estimate(q []float32, s slot) float32 {
	if p.codes == nil {
		return p.distance(q, s)
	}
	c := p.code(s)
	if p.dot {
		return -kernel.DotWithCodes(q, c.items(), c.base(), c.step())
	}
	d := kernel.SquaredDistanceToCodes(q, c.items(), c.base(), c.step())
	if slack := 20 * c.residual(); d < slack*slack {
		return p.distance(q, s)
	}
	return d
}

// lowerBound returns the least that distance can be, given an estimate and the length of the query.
func (p *points) lowerBound(estimate float32, s slot, queryLength float64) float64 {
	d := float64(estimate)
	if p.codes == nil {
		return d
	}
	const rounding = 1e-4
	residual := float64(p.code(s).residual())
	if p.dot {
		return d - residual*queryLength - rounding*math.Abs(d)
	}
	near := max(0, math.Sqrt(d)-residual)
	return near * near * (1 - rounding)
}

// prefetch starts to load up to limit bytes of what estimate reads.
func (p *points) prefetch(s slot, limit int) {
	if p.codes != nil {
		kernel.Prefetch(unsafe.Pointer(&p.code(s)[0]), min(limit, codeHeader+p.dimensions))
	} else {
		kernel.Prefetch(unsafe.Pointer(&p.vector(s)[0]), min(limit, 4*p.dimensions))
	}
}

func isExtreme(v []float32) bool {
	var largest uint32 // the bits of positive floats order as the floats do
	for _, f := range v {
		largest = max(largest, math.Float32bits(f)&^(1<<31))
	}
	f := math.Float32frombits(largest)
	return f > 1e15 || f > 0 && f < 1e-15
}

func length(v []float32) float64 {
	var sum float64
	for _, f := range v {
		sum += float64(f) * float64(f)
	}
	return math.Sqrt(sum)
}

// appendPoint appends v as it is stored and searched for.
func appendPoint(dst, v []float32, metric indexes.Metric) []float32 {
	dst = append(dst, v...)
	if metric == indexes.Cosine {
		point, scale := dst[len(dst)-len(v):], 1/length(v)
		for i, f := range point {
			point[i] = float32(float64(f) * scale)
		}
	}
	return dst
}
