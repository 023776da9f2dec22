package vector

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"
)

func (g *smallWorld) link(ctx context.Context, p *points, arrivals []arrival) error {
	g.grow(p.len())
	return eachWithWalker(ctx, len(arrivals), func(w *walker, i int) { g.insert(w, p, arrivals[i]) })
}

// insert links one point. Its code and its own lists are written before any link leads to it, and links to it
// are made from the ground up, so a walk that reaches it on one layer can go on from it on the next.
func (g *smallWorld) insert(w *walker, p *points, a arrival) {
	s, q := a.slot, &w.probe
	if a.vector != nil {
		p.aim(q, p.asPoint(&w.query, a.vector), p.linkCaution())
	} else {
		p.aimAt(q, s)
	}
	top := g.topLayer(s)
	for layer := range top + 1 {
		setLinks(g.list(s, layer), nil) // the slot may have been another point's
	}
	raises := func(entry uint32) bool { return entry == 0 || top > g.topLayer(entry-1) }
	entry := g.entry.Load()
	if raises(entry) {
		g.raising.Lock()
		defer g.raising.Unlock()
		if entry = g.entry.Load(); raises(entry) {
			defer g.entry.Store(s + 1)
		}
	}
	var chosen [][]candidate
	w.beam = w.beam[:0]
	if entry != 0 {
		g.descend(w, p, q, entry-1, top)
		chosen = make([][]candidate, min(top, g.topLayer(entry-1))+1)
	}
	for layer := len(chosen) - 1; layer >= 0; layer-- {
		g.explore(w, p, q, layer, max(g.efConstruction, g.m))
		chosen[layer] = diverse(w, p, make([]candidate, 0, g.m), w.beam, g.m)
		setLinks(g.list(s, layer), chosen[layer])
	}
	if a.vector != nil {
		p.encode(s, q, w.beam)
	}
	for layer, neighbours := range chosen {
		for _, n := range neighbours {
			g.addLink(w, p, n.slot(), candidate{n.distance, s}, layer)
		}
	}
}

// diverse appends to kept up to limit of the sorted candidates, passing over each that is nearer to
// one already kept than to the point itself. That keeps links in many directions, and between clusters.
//
// Under the dot metric one long vector can be nearer to all the others, so those passed over fill up to half of the places.
func diverse(w *walker, p *points, kept, candidates []candidate, limit int) []candidate {
	w.spare = w.spare[:0]
	for _, c := range candidates {
		p.aimAt(&w.other, c.slot())
		if slices.ContainsFunc(kept, func(k candidate) bool { return p.estimate(&w.other, k.slot()) < c.distance }) {
			if p.dot {
				w.spare = append(w.spare, c)
			}
			continue
		}
		if kept = append(kept, c); len(kept) == limit {
			break
		}
	}
	return append(kept, w.spare[:min(len(w.spare), max(0, limit/2-len(kept)))]...)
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
	if slices.Contains(links(list), to.slot()) {
		return
	}
	if n := list[0]; int(n) < len(list)-1 {
		atomic.StoreUint32(&list[n+1], to.slot())
		atomic.StoreUint32(&list[0], n+1)
		return
	}
	p.aimAt(&w.other, from)
	w.beam = append(w.beam[:0], to)
	for _, n := range list[1:] {
		w.beam = append(w.beam, candidate{p.estimate(&w.other, n), n})
	}
	slices.SortFunc(w.beam, func(a, b candidate) int { return cmp.Compare(a.distance, b.distance) })
	setLinks(list, diverse(w, p, w.beam[:0], w.beam, len(list)-1))
}
