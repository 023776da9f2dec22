package vector

import (
	"math"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/internal/topk"
)

// ranking keeps the k nearest entities among the points offered to it.
type ranking struct {
	*points
	w      *walker   // whose probe is set to the query, unless wide is
	query  []float32 // it has been through asPoint
	wide   bool      // 32-bit arithmetic would overflow or vanish, so estimates mean nothing
	k      int
	keep   func(value.ID) (bool, error)
	stored func(value.ID) ([]float32, error)

	best topk.Heap // scored by negated distance
	// passedOver counts the points that were near enough but had no owner that the filter accepts.
	passedOver int
}

func (p *points) newRanking(w *walker, q indexes.NearestQuery, caution float32) ranking {
	r := ranking{points: p, w: w, query: p.asPoint(&w.query, q.Vector), k: q.K, keep: q.Keep, stored: q.Stored, best: w.best[:0]}
	r.wide = p.metric != indexes.Cosine && isExtreme(r.query)
	if !r.wide {
		p.aim(&w.probe, r.query, caution)
	}
	return r
}

func (r *ranking) full() bool { return len(r.best) >= r.k }

// unknown is the estimate of a point that may be at any distance.
var unknown = float32(math.Inf(-1))

// beyond reports whether a point with this estimate is too far to matter.
func (r *ranking) beyond(estimate float32) bool {
	if !r.full() {
		return false
	}
	least := float64(estimate)
	if r.codes != nil && !r.dot {
		const rounding = 1e-4
		least *= 1 - rounding
	}
	return -least < r.best.Worst().Score
}

// offer considers the owners of a point. It asks the filter only if the answer could matter, and reads the vector only
// of an entity that has passed.
func (r *ranking) offer(s slot, estimate float32) error {
	if r.beyond(estimate) {
		return nil
	}
	d, measured := float64(estimate), r.codes == nil
	if measured && estimate == unknown {
		d = r.wideDistance(r.query, r.floats.Row(s))
	}
	useful := false
	for o := r.owners.first(s); o != noOwner; o = r.owners.next(o) {
		id := r.owners.id(o)
		if measured && !r.best.Admits(topk.Hit{ID: id, Score: -d}, r.k) {
			useful = true // it lost, which a wider beam would not change
			if -d < r.best.Worst().Score {
				break
			}
			continue
		}
		if r.keep != nil {
			if ok, err := r.keep(id); err != nil {
				return err
			} else if !ok {
				continue
			}
		}
		if !measured {
			v, err := r.stored(id)
			if err != nil {
				return err
			}
			if len(v) != r.dimensions {
				continue
			}
			// An entity that has just come to the point has another vector for this reader, which must not speak for the rest.
			v = r.asPoint(&r.w.stored, v)
			shared := r.owners.next(o) != noOwner
			if shared && hashOf(v) != r.hash(s) {
				continue
			}
			d, measured = r.measure(v, estimate), true
		}
		r.best.Add(topk.Hit{ID: id, Score: -d}, r.k)
		useful = true
	}
	if !useful {
		r.passedOver++
	}
	return nil
}

func (r *ranking) measure(v []float32, estimate float32) float64 {
	if estimate == unknown {
		return r.wideDistance(r.query, v)
	}
	return float64(r.distance(r.query, v))
}

func (r *ranking) ids() []value.ID {
	ids := make([]value.ID, len(r.best))
	for i, hit := range r.best.Sorted() {
		ids[i] = hit.ID
	}
	return ids
}
