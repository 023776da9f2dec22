package vector

import (
	"sync"

	"github.com/settdb/sett/indexes/vector/internal/code"
	"github.com/settdb/sett/indexes/vector/internal/kernel"
	"github.com/settdb/sett/indexes/vector/internal/paged"
)

// centres holds the rotated vectors that codes are differences from. A code's error grows with that difference, so each
// point takes the nearest of a few centres: the origin, a recent mean, and those of its neighbours. A point that is
// still too far from them to be told from its neighbours becomes a centre itself. So centres follow the data as it
// drifts or gathers in tight clusters, and no code is ever made again.
type centres struct {
	rows *paged.Rows[float32] // a row does not change while a search can reach a code that names it

	mu      sync.Mutex // guards numbers while points are linked side by side
	numbers pool

	// The rest changes only between the batches of the writer.
	mean   uint32
	sum    []float64 // of the vectors since the mean was taken, before rotation
	summed int
	due    int // how many of those make the next mean
}

// origin is the centre that is all zeros.
const origin = 0

func newCentres(scheme *code.Scheme, dimensions int) *centres {
	c := &centres{rows: paged.New[float32](scheme.Width()), sum: make([]float64, dimensions)}
	c.numbers.take(c.rows.Grow)
	return c
}

func (c *centres) add(v []float32) uint32 {
	n := c.numbers.take(c.rows.Grow)
	copy(c.rows.Row(n), v)
	return n
}

// observe counts a new point towards the next mean.
func (c *centres) observe(point []float32) {
	for i, f := range point {
		c.sum[i] += float64(f)
	}
	c.summed++
}

// renewMean takes a new mean once three times as many points have come as there were at the last one.
func (p *points) renewMean() {
	c := p.centres
	if c.summed <= c.due {
		return
	}
	mean := make([]float32, len(c.sum))
	for i, sum := range c.sum {
		mean[i] = float32(sum / float64(c.summed))
	}
	c.mean = c.add(p.scheme.Rotate(nil, mean))
	clear(c.sum)
	c.summed, c.due = 0, 3*p.slots.used()
}

const (
	// neighbourhood is how many of its nearest neighbours a point's code should tell it from.
	neighbourhood = 10
	// tolerableError is the standard deviation, as a share, that a code may give to the squared distance of those.
	tolerableError = 0.04
	// There are at most fewCentres, and one for so many points. That adds a sixteenth to codes of 4 bits.
	fewCentres, pointsPerCentre = 64, 128
)

// encode writes the code of a point, to which q is set. near lists the nearest points, if they are known.
func (p *points) encode(s slot, q *probe, near []candidate) {
	c := p.centres
	best, gap := uint32(origin), kernel.Dot(q.vector, q.vector)
	try := func(n uint32) {
		if n == best {
			return
		}
		if d := kernel.SquaredDistance(q.vector, c.rows.Row(n)); d < gap {
			best, gap = n, d
		}
	}
	try(c.mean)
	for _, n := range near[:min(len(near), 2*neighbourhood)] {
		try(p.code(n.slot()).Centre())
	}
	if len(near) >= neighbourhood && p.tooCoarse(q, gap, near[neighbourhood-1].slot()) {
		c.mu.Lock()
		if c.numbers.used() < fewCentres+p.len()/pointsPerCentre {
			best = c.add(q.vector)
		}
		c.mu.Unlock()
	}
	p.scheme.Encode(p.code(s), q.vector, c.rows.Row(best))
	p.code(s).SetCentre(best)
}

// tooCoarse reports whether a code of q, whose centre is at the squared distance gap, would blur its distance from a neighbour.
func (p *points) tooCoarse(q *probe, gap float32, neighbour slot) bool {
	c, loss := p.code(neighbour), p.scheme.Loss()
	squared := c.SquaredDistance(q.vector, p.centres.rows.Row(c.Centre())) - c.Residual()*c.Residual()
	squared = max(squared, c.Residual()*c.Residual())                  // the neighbour's code can show no less
	variance := loss * loss * float64(gap) / float64(p.scheme.Width()) // of the distance; that of its square is 4*squared times it
	return 4*variance > tolerableError*tolerableError*float64(squared)
}

// unusedCentres lists those that no code names and none is about to. No centre may be retired.
func (p *points) unusedCentres() (unused []uint32) {
	c := p.centres
	skip := make([]bool, c.numbers.len())
	skip[origin], skip[c.mean] = true, true
	for _, n := range c.numbers.free {
		skip[n] = true
	}
	for s := range slot(p.len()) {
		if p.kind(s) == ordinary {
			skip[p.code(s).Centre()] = true
		}
	}
	for n, skipped := range skip {
		if !skipped {
			unused = append(unused, uint32(n))
		}
	}
	return unused
}
