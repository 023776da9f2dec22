package vector

import (
	"cmp"
	"context"
	"fmt"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
)

const (
	// widestBeam bounds a walk, whose cost for each point grows with the width of its beam.
	widestBeam = 8192
	// pointsPerWidth is about how many points a walk measures for each place in its beam.
	pointsPerWidth = 16
	// With ef_search 'auto', a beam starts at autoWidth and may grow to widestAuto.
	autoWidth, widestAuto = 128, 512
)

func (ix *index) Nearest(ctx context.Context, q indexes.NearestQuery) ([]value.ID, error) {
	g := ix.current.Load()
	if g == nil || q.K <= 0 {
		return nil, nil
	}
	if len(q.Vector) != g.dimensions {
		return nil, fmt.Errorf("a vector of %d dimensions was searched for in an index of %d", len(q.Vector), g.dimensions)
	}
	w := walkers.Get().(*walker)
	defer walkers.Put(w)
	w.query = appendPoint(w.query[:0], q.Vector, ix.metric)
	r := ranking{points: g.points, query: w.query, k: q.K, keep: q.Keep, best: w.best[:0]}
	defer func() { w.best = r.best }()
	if g.dot && g.codes != nil {
		r.queryLength = length(w.query)
	}
	r.wide = g.extreme.Load() || ix.metric != indexes.Cosine && isExtreme(w.query)

	if g.graph != nil && !r.wide && q.K <= widestBeam {
		if done, err := r.walk(ctx, g.graph, w, ix.efSearch); done || err != nil {
			return r.ids(), err
		}
	}
	err := r.scan(ctx)
	return r.ids(), err
}

// walk ranks ever wider beams until one is good enough. It reports false if a scan is the better way.
// An efSearch of 0 stands for auto.
func (r *ranking) walk(ctx context.Context, g graph, w *walker, efSearch int) (done bool, err error) {
	unfiltered := max(cmp.Or(efSearch, autoWidth), r.k+r.k/2)
	for width := unfiltered; width <= widestBeam && width*pointsPerWidth < r.len(); {
		r.best, r.passedOver = r.best[:0], 0
		beam := g.walk(w, r.points, r.query, width)
		for _, c := range beam {
			if err := r.offer(c.slot(), c.distance); err != nil {
				return false, err
			}
		}
		if r.dot {
			// Links by dot product lead outwards, so no beam reaches the points that a strict filter leaves.
			return r.full() && r.passedOver <= 2*r.k, nil
		}
		next := r.widthForFilter(width, unfiltered)
		if efSearch == 0 && r.full() {
			next = max(next, r.widthForContrast(width, beam))
		}
		if err := ctx.Err(); next <= width || err != nil {
			return err == nil, err
		}
		width = next
	}
	return false, nil
}

// widthForFilter returns width if the filter and deletions left enough of the beam, or else a wider one.
//
// The far end of a beam is its least reliable part. So there is enough if the answer lies in the
// nearer half, or if the beam is wider than an unfiltered one by twice what was passed over.
func (r *ranking) widthForFilter(width, unfiltered int) int {
	switch reached := r.k + r.passedOver; {
	case !r.full():
		return 2 * width * (r.k + 1) / (len(r.best) + 1)
	case 2*reached <= width || unfiltered+2*r.passedOver <= width:
		return width
	default:
		return max(width*3/2, min(unfiltered+3*r.passedOver, 3*reached))
	}
}

// widthForContrast asks for a wider beam if its far end is hardly farther than the answer. Distances
// then say little about the way to go, and a walk misses more.
func (r *ranking) widthForContrast(width int, beam []candidate) int {
	switch contrast := float64(beam[len(beam)-1].distance) / -r.best.Worst().Score; { // of squared distances
	case contrast < 1.12:
		return widestAuto
	case contrast < 1.2:
		return min(2*width, widestAuto)
	default:
		return width
	}
}

// scan ranks every point.
func (r *ranking) scan(ctx context.Context) error {
	r.best = r.best[:0]
	for s := range slot(r.len()) {
		if s%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if r.owners[s].Load() == nil {
			continue
		}
		if err := r.offer(s, r.estimate(r.query, s)); err != nil {
			return err
		}
	}
	return nil
}
