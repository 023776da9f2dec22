package derived

import (
	"context"
	"math"
	"slices"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/internal/topk"
	"github.com/settdb/sett/storage"
)

// SearchVector is that of graph.Indexes. It never waits for the index: measuring a vector that the
// index has yet to take in costs far less than linking it. Scores are computed from the records, in
// 64 bits. A zero query has no cosine with anything, and finds nothing.
func (t *Tx) SearchVector(ctx context.Context, b *Index, q graph.VectorQuery) ([]graph.Hit, error) {
	b.Space(t.tx).Depend()
	dimensions, err := b.dimensions(t.tx)
	if err != nil {
		return nil, err
	}
	if _, flaw := toVector(value.Vector(q.Vector), dimensions); flaw != "" {
		return nil, status.Errorf(status.ArgumentError, "the vector index `%s` cannot be searched for a vector that %s", b.Name, flaw)
	}
	if q.K <= 0 || !b.measurable(q.Vector) {
		return nil, nil
	}
	r := &vectorRanking{tx: t.tx, index: b, q: q}
	found, differing, ok, err := t.nearest(ctx, b, q, dimensions)
	switch {
	case err != nil:
	case !ok:
		err = b.Scan(ctx, t.tx, r.offer)
	default:
		if err = b.Visit(ctx, t.tx, found, r.offerKept); err == nil {
			err = b.visitAll(ctx, t.tx, differing, r.offer)
		}
	}
	if err != nil {
		return nil, err
	}
	return r.hits(), nil
}

// nearest returns the index's answer among the entities that it holds as the transaction sees them,
// and all the others. It reports false if the index cannot help.
//
// The index may change during the search. An entity that changed is evaluated from the graph in any
// case, so the answer stands unless such an entity took one of its places.
func (t *Tx) nearest(ctx context.Context, b *Index, q graph.VectorQuery, dimensions int) (found []graph.ID, differing *roaring64.Bitmap, ok bool, err error) {
	in := t.use(b)
	if in == nil {
		return nil, nil, false, nil
	}
	defer in.users.Done()
	v, tooOld := t.view(b, in)
	if dimensions == 0 { // whatever the index holds came after this snapshot, and may be of any length
		return nil, v.ids(), tooOld == nil, nil
	}
	// Keep may search this index too, which must not move the view under this search.
	delete(t.views, b.ID)
	defer func() { t.views[b.ID] = v }()
	keep := func(id graph.ID) (bool, error) {
		if hidden := v.hides(id); hidden || q.Keep == nil {
			return !hidden, nil
		}
		// An entity that came after the view was taken may not exist for this transaction.
		if s, err := t.tx.State(b.Entity, id); err != nil || !b.Covers(t.tx, s) {
			return false, err
		}
		return q.Keep(id)
	}
	stored := func(id graph.ID) ([]float32, error) {
		s, err := t.tx.State(b.Entity, id)
		if err != nil {
			return nil, err
		}
		doc, err := b.document(t.tx, id, s, dimensions)
		return doc.Vector, err
	}
	query := indexes.NearestQuery{Vector: q.Vector, K: q.K, Keep: keep, Stored: stored}
	attempts := invariants.Size("derived.searchAttempts", 1, 4)
	for i := 0; i < attempts && tooOld == nil; i++ {
		if found, err = in.index.(indexes.Nearest).Nearest(ctx, query); err != nil {
			return nil, nil, false, status.Of(err)
		}
		if tooOld = t.widen(b, in, v); tooOld == nil && !slices.ContainsFunc(found, v.hides) {
			return found, v.ids(), true, nil
		}
	}
	return nil, nil, false, nil
}

// vectorRanking keeps the nearest of the entities offered to it.
type vectorRanking struct {
	tx    *storage.Tx
	index *Index
	q     graph.VectorQuery
	best  topk.Heap // a distance is negated
}

func (r *vectorRanking) offer(id graph.ID, s storage.State) error { return r.consider(id, s, r.q.Keep) }

// offerKept is offer for an entity that has passed the filter.
func (r *vectorRanking) offerKept(id graph.ID, s storage.State) error { return r.consider(id, s, nil) }

func (r *vectorRanking) consider(id graph.ID, s storage.State, keep func(graph.ID) (bool, error)) error {
	if !r.index.Covers(r.tx, s) {
		return nil
	}
	v, err := r.index.Fields[0].Read(r.tx, s)
	if err != nil || v.Kind() != value.KindList || v.Len() != len(r.q.Vector) {
		return err
	}
	hit := topk.Hit{ID: id, Score: nearness(r.index.Metric, r.q.Vector, v)}
	if math.IsNaN(hit.Score) || math.IsInf(hit.Score, 0) || !r.best.Admits(hit, r.q.K) {
		return nil
	}
	if keep != nil {
		if ok, err := keep(id); !ok || err != nil {
			return err
		}
	}
	r.best.Add(hit, r.q.K)
	return nil
}

func (r *vectorRanking) hits() []graph.Hit {
	hits := make([]graph.Hit, len(r.best))
	for i, hit := range r.best.Sorted() {
		hits[i] = graph.Hit(hit)
		if r.index.Metric == schema.Euclidean {
			hits[i].Score = -hit.Score
		}
	}
	return hits
}

// nearness is the cosine, the dot product or the negated distance. It is NaN where there is none.
func nearness(metric schema.Metric, q []float32, v value.Value) float64 {
	if floats, packed := v.Vector(); packed {
		return nearnessOf(metric, q, floats)
	}
	exact := make([]float64, v.Len())
	for i, item := range v.List() {
		exact[i] = item.Float()
		if item.Kind() != value.KindFloat && item.Kind() != value.KindInt {
			return math.NaN()
		}
	}
	return nearnessOf(metric, q, exact)
}

func nearnessOf[F float32 | float64](metric schema.Metric, q []float32, v []F) float64 {
	var sum, qq, vv float64
	if metric == schema.Euclidean {
		for i, f := range v {
			d := float64(q[i]) - float64(f)
			sum += d * d
		}
		return -math.Sqrt(sum)
	}
	for i, f := range v {
		x, y := float64(q[i]), float64(f)
		sum = sum + x*y
		qq = qq + x*x
		vv = vv + y*y
	}
	if metric == schema.Dot {
		return sum
	}
	return max(-1, min(1, sum/(math.Sqrt(qq)*math.Sqrt(vv))))
}
