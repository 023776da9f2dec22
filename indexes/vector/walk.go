package vector

import (
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/settdb/sett/indexes/internal/topk"
	"github.com/settdb/sett/indexes/vector/internal/kernel"
)

// candidate is a point with its estimated distance from a query.
type candidate struct {
	distance float32
	tagged   uint32 // the slot, and the bit expanded
}

// expanded marks a candidate whose links have been followed.
const expanded = 1 << 31

func (c candidate) slot() slot { return c.tagged &^ expanded }

// walker is the memory that one search or insertion works in.
type walker struct {
	seen  []uint8 // seen[s] == round for the points that this walk has met
	round uint8
	beam  []candidate
	spare []candidate // those that diverse has passed over
	fresh []slot
	best  topk.Heap

	probe, other  probe     // what is searched for, and a point whose links are being chosen
	query, stored []float32 // buffers for asPoint
}

var walkers = sync.Pool{New: func() any { return new(walker) }}

// forget begins a walk among so many slots.
func (w *walker) forget(slots int) {
	if len(w.seen) < slots {
		w.seen = make([]uint8, slots+slots/8)
	}
	w.round++
	if w.round == 0 {
		clear(w.seen)
		w.round = 1
	}
}

func (g *smallWorld) walk(w *walker, p *points, q *probe, width int) []candidate {
	entry := g.entry.Load()
	if entry == 0 {
		return nil
	}
	g.descend(w, p, q, entry-1, 0)
	g.explore(w, p, q, 0, width)
	return w.beam
}

// descend leaves in the beam a point near q that is on the given layer, or on the top one if that is lower.
func (g *smallWorld) descend(w *walker, p *points, q *probe, entry slot, layer int) {
	w.beam = append(w.beam[:0], candidate{p.estimate(q, entry), entry})
	for above := g.topLayer(entry); above > layer; above-- {
		g.explore(w, p, q, above, 1)
	}
}

// explore follows the links of one layer from the points in the beam, always those of the nearest
// that it has not yet expanded, until it has expanded all the width nearest that it has met.
func (g *smallWorld) explore(w *walker, p *points, q *probe, layer, width int) {
	const firstLines, wholePoint = 128, 1024 // bytes to ask for early, and just before they are needed
	w.forget(p.len())
	for i := range w.beam {
		w.beam[i].tagged &^= expanded
		w.seen[w.beam[i].tagged] = w.round
	}
	for next := 0; next < len(w.beam); {
		s := w.beam[next].tagged
		if s&expanded != 0 {
			next++
			continue
		}
		w.beam[next].tagged |= expanded
		fresh := w.unseen(g.list(s, layer))
		for _, n := range fresh {
			p.prefetch(n, firstLines)
		}
		for i, n := range fresh {
			if i+1 < len(fresh) {
				p.prefetch(fresh[i+1], wholePoint)
			}
			d := p.estimate(q, n)
			if len(w.beam) >= width && !(d < w.beam[len(w.beam)-1].distance) {
				continue
			}
			next = min(next, w.insert(candidate{d, n}, width))
			kernel.Prefetch(unsafe.Pointer(&g.list(n, layer)[0]), 64)
		}
	}
}

// unseen returns the links in a list that this walk has not met, and marks them. It may leave out points that
// are newer than the walk.
func (w *walker) unseen(list []uint32) []slot {
	fresh := w.fresh[:0]
	seen := w.seen
	round := w.round
	for i := range atomic.LoadUint32(&list[0]) {
		if n := atomic.LoadUint32(&list[i+1]); int(n) < len(seen) && seen[n] != round {
			seen[n] = round
			fresh = append(fresh, n)
		}
	}
	w.fresh = fresh
	return fresh
}

// insert puts c in its place in the beam, pushing out the farthest if it is full, and returns the place.
func (w *walker) insert(c candidate, width int) int {
	if len(w.beam) < width {
		w.beam = append(w.beam, c)
	}
	beam := w.beam
	low, high := 0, len(beam)-1
	for low < high {
		if mid := (low + high) / 2; beam[mid].distance <= c.distance {
			low = mid + 1
		} else {
			high = mid
		}
	}
	copy(beam[low+1:], beam[low:])
	beam[low] = c
	return low
}
