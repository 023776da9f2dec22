package vector

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/settdb/sett/indexes/internal/parallel"
)

// link spreads the new points over the processors.
func (g *smallWorld) link(ctx context.Context, p *points, from int) error {
	parallel.Each(p.len()-from, func(i int) {
		if ctx.Err() == nil {
			w := walkers.Get().(*walker)
			g.insert(w, p, slot(from+i))
			walkers.Put(w)
		}
	})
	return ctx.Err()
}

// insert links one point. All its own lists are written before any link leads to it, and links to it
// are made from the ground up, so a walk that reaches it on one layer can go on from it on the next.
func (g *smallWorld) insert(w *walker, p *points, s slot) {
	top := g.topLayer(s)
	raises := func(entry uint32) bool { return entry == 0 || top > g.topLayer(entry-1) }
	entry := g.entry.Load()
	if raises(entry) {
		g.raising.Lock()
		defer g.raising.Unlock()
		if entry = g.entry.Load(); raises(entry) {
			defer g.entry.Store(s + 1)
		}
		if entry == 0 {
			return
		}
	}
	q := p.vector(s)
	g.descend(w, p, q, entry-1, top)
	chosen := make([][]candidate, min(top, g.topLayer(entry-1))+1)
	for layer := len(chosen) - 1; layer >= 0; layer-- {
		g.explore(w, p, q, layer, max(g.efConstruction, g.m))
		chosen[layer] = diverse(p, make([]candidate, 0, g.m), w.beam, g.m)
		setLinks(g.list(s, layer), chosen[layer])
	}
	for layer, neighbours := range chosen {
		for _, n := range neighbours {
			g.addLink(w, p, n.slot(), candidate{n.distance, s}, layer)
		}
	}
}

// diverse appends to kept up to limit of the sorted candidates, passing over each that is nearer to
// one already kept than to the point itself. That keeps links in many directions, and between clusters.
func diverse(p *points, kept, candidates []candidate, limit int) []candidate {
	for _, c := range candidates {
		v := p.vector(c.slot())
		if slices.ContainsFunc(kept, func(k candidate) bool { return p.estimate(v, k.slot()) < c.distance }) {
			continue
		}
		if kept = append(kept, c); len(kept) == limit {
			break
		}
	}
	return kept
}

func setLinks(list []uint32, to []candidate) {
	for i, c := range to {
		atomic.StoreUint32(&list[i+1], c.slot())
	}
	atomic.StoreUint32(&list[0], uint32(len(to)))
}

// addLink links from to another point, and chooses among its links anew if they are too many.
func (g *smallWorld) addLink(w *walker, p *points, from slot, to candidate, layer int) {
	lock := &g.locks[int(from)%len(g.locks)]
	lock.Lock()
	defer lock.Unlock()
	list := g.list(from, layer)
	if n := list[0]; int(n) < len(list)-1 {
		atomic.StoreUint32(&list[n+1], to.slot())
		atomic.StoreUint32(&list[0], n+1)
		return
	}
	w.beam = append(w.beam[:0], to)
	for _, n := range list[1:] {
		w.beam = append(w.beam, candidate{p.estimate(p.vector(from), n), n})
	}
	slices.SortFunc(w.beam, func(a, b candidate) int { return cmp.Compare(a.distance, b.distance) })
	setLinks(list, diverse(p, w.beam[:0], w.beam, len(list)-1))
}
