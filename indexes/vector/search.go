package vector

import (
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
		if done, err := r.walk(ctx, g.graph, w, max(ix.efSearch, q.K+q.K/2)); done || err != nil {
			return r.ids(), err
		}
	}
	err := r.scan(ctx)
	return r.ids(), err
}

// walk ranks ever wider beams until one is good enough. It reports false if a scan is the better way.
//
// The far end of a beam is the least reliable part. So a beam is good enough if the answer lies in
// its nearer half, or if it is wider than the unfiltered width by twice what was passed over.
func (r *ranking) walk(ctx context.Context, g graph, w *walker, unfiltered int) (done bool, err error) {
	for width := unfiltered; width <= widestBeam && width*pointsPerWidth < r.len(); {
		r.best, r.passedOver = r.best[:0], 0
		for _, c := range g.walk(w, r.points, r.query, width) {
			if err := r.offer(c.slot(), c.distance); err != nil {
				return false, err
			}
		}
		if r.full() && (r.k+r.passedOver <= width/2 || unfiltered+2*r.passedOver <= width) {
			return true, nil
		}
		if err := ctx.Err(); err != nil {
			return false, err
		}
		if r.full() {
			width = max(width*3/2, min(unfiltered+3*r.passedOver, 3*(r.k+r.passedOver)))
		} else {
			width = 2 * width * (r.k + 1) / (len(r.best) + 1)
		}
	}
	return false, nil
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
