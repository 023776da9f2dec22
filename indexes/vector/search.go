package vector

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/internal/topk"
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
	if g.codes != nil && q.Stored == nil {
		return nil, errors.New("a vector index that holds only codes was searched without NearestQuery.Stored")
	}
	defer g.enter().leave()
	w := walkers.Get().(*walker)
	defer walkers.Put(w)
	r := g.newRanking(w, q, g.caution())
	defer func() { w.best = r.best }()

	if g.graph != nil && !r.wide && q.K <= widestBeam {
		if done, err := r.walk(ctx, g.graph, ix.efSearch); done || err != nil {
			return r.ids(), err
		}
	}
	err := r.scan(ctx)
	return r.ids(), err
}

// caution is that of a search's probe. Without a graph a search is exact, so it allows for the worst.
func (g *generation) caution() float32 {
	if g.graph == nil {
		return 1
	}
	return g.deviations(3)
}

// walk ranks ever wider beams until one is good enough. It reports false if a scan is the better way.
// An efSearch of 0 stands for auto.
func (r *ranking) walk(ctx context.Context, g graph, efSearch int) (done bool, err error) {
	unfiltered := max(cmp.Or(efSearch, autoWidth), r.k+r.k/2)
	for width := unfiltered; width <= widestBeam && width*pointsPerWidth < r.len(); {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		r.best, r.passedOver = r.best[:0], 0
		beam := g.walk(r.w, r.points, &r.w.probe, width)
		for _, c := range beam {
			if err := r.offer(c.slot(), c.distance); err != nil {
				return false, err
			}
		}
		if len(beam) == 0 {
			break
		}
		if r.full() && len(beam) >= width && r.blurred(beam, efSearch) {
			width *= 4
			continue
		}
		if r.dot {
			// Links by dot product lead outwards, so no beam reaches the points that a strict filter leaves.
			if !r.full() || r.passedOver > 2*r.k {
				break
			}
			return true, r.offerOutliers(ctx)
		}
		next := r.widthForFilter(width, unfiltered)
		if efSearch == 0 && r.full() {
			next = max(next, r.widthForContrast(width, beam))
		}
		if next <= width {
			return true, r.offerOutliers(ctx)
		}
		width = next
	}
	return false, nil
}

// blurred reports whether the codes are too coarse to show that the points past the far end of a beam are not in the
// answer. A slight doubt only widens an automatic beam, and only so far: no beam settles a tie.
func (r *ranking) blurred(beam []candidate, efSearch int) bool {
	farEnd := beam[len(beam)-1].distance
	if r.codes == nil || r.beyond(farEnd) {
		return false
	}
	if efSearch == 0 && len(beam) < widestAuto {
		return true
	}
	last := -r.best.Worst().Score
	doubt := last - float64(farEnd)
	if !r.dot {
		return doubt > last/5
	}
	// A dot product has no natural scale, so the doubt is set against the spread of the answer.
	first := -slices.MaxFunc(r.best, func(a, b topk.Hit) int { return cmp.Compare(a.Score, b.Score) }).Score
	return doubt > last-first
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

func (r *ranking) offerOutliers(ctx context.Context) error {
	for _, s := range *r.outliers.Load() {
		if err := cmp.Or(ctx.Err(), r.offer(s, unknown)); err != nil {
			return err
		}
	}
	return nil
}

// scan ranks every point. It takes those of each stretch nearest first, so that few have to be read or filtered.
func (r *ranking) scan(ctx context.Context) error {
	r.best = r.best[:0]
	stretch := invariants.Size("vector.scanStretch", 1, 4096)
	for first, end := 0, r.len(); first < end; first += stretch {
		if err := ctx.Err(); err != nil {
			return err
		}
		near := r.w.beam[:0]
		for s := slot(first); int(s) < min(end, first+stretch); s++ {
			if !r.owned(s) {
				continue
			}
			c := candidate{unknown, s}
			if !r.wide && r.kind(s) == ordinary {
				c.distance = r.estimate(&r.w.probe, s)
			}
			if !r.beyond(c.distance) {
				near = append(near, c)
			}
		}
		r.w.beam = near
		if err := r.offerNearestFirst(near); err != nil {
			return err
		}
	}
	return nil
}

// offerNearestFirst orders the candidates as a heap, since it seldom gets far among them.
func (r *ranking) offerNearestFirst(heap []candidate) error {
	for i := len(heap)/2 - 1; i >= 0; i-- {
		sink(heap, i)
	}
	for len(heap) > 0 && !r.beyond(heap[0].distance) {
		if err := r.offer(heap[0].slot(), heap[0].distance); err != nil {
			return err
		}
		heap[0] = heap[len(heap)-1]
		heap = heap[:len(heap)-1]
		sink(heap, 0)
	}
	return nil
}

// sink moves a candidate down to its place in a heap whose root is the nearest.
func sink(heap []candidate, i int) {
	for child := 2*i + 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) && heap[child+1].distance < heap[child].distance {
			child++
		}
		if heap[i].distance <= heap[child].distance {
			return
		}
		heap[i], heap[child] = heap[child], heap[i]
		i = child
	}
}
