package vector

import (
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes/internal/topk"
)

// ranking keeps the k nearest entities among the points offered to it.
type ranking struct {
	*points
	query       []float32
	queryLength float64
	wide        bool // 32-bit arithmetic would overflow or vanish, so estimates mean nothing
	k           int
	keep        func(value.ID) (bool, error)

	best topk.Heap // scored by negated distance
	// passedOver counts the points that were near enough but had no owner that the filter accepts.
	passedOver int
}

func (r *ranking) full() bool { return len(r.best) >= r.k }

// offer considers the owners of a point. It measures the point in full, and asks the filter, only
// if the answer could matter.
func (r *ranking) offer(s slot, estimate float32) error {
	d := float64(estimate)
	switch {
	case r.wide:
		d = r.wideDistance(r.query, s)
	case r.full() && -r.lowerBound(estimate, s, r.queryLength) < r.best.Worst().Score:
		return nil
	case r.codes != nil:
		d = float64(r.distance(r.query, s))
	}
	if r.full() && -d < r.best.Worst().Score {
		return nil
	}
	useful := false
	for o := r.owners[s].Load(); o != nil; o = o.next.Load() {
		hit := topk.Hit{ID: o.id, Score: -d}
		if !r.best.Admits(hit, r.k) {
			useful = true // it lost a tie, which a wider beam would not change
			continue
		}
		if r.keep != nil {
			if ok, err := r.keep(o.id); err != nil {
				return err
			} else if !ok {
				continue
			}
		}
		r.best.Add(hit, r.k)
		useful = true
	}
	if !useful {
		r.passedOver++
	}
	return nil
}

func (r *ranking) ids() []value.ID {
	ids := make([]value.ID, len(r.best))
	for i, hit := range r.best.Sorted() {
		ids[i] = hit.ID
	}
	return ids
}
