package vector

import (
	"context"
	"slices"
	"sync/atomic"
)

// bypassUnowned leaves no way into a point that has no owner. Such a point keeps its own links, for the walks that are at it.
func (g *smallWorld) bypassUnowned(ctx context.Context, p *points) error {
	stays := func(s slot) bool { return p.owned(s) && p.kind(s) == ordinary }
	err := eachWithWalker(ctx, p.len(), func(w *walker, i int) {
		if s := slot(i); stays(s) {
			for layer := range g.topLayer(s) + 1 {
				g.bypass(w, p, s, layer)
			}
		}
	})
	if err != nil {
		return err
	}

	var entry uint32
	if old := g.entry.Load(); old != 0 && stays(old-1) {
		entry = old
	}
	ways := make([]uint8, p.len())  // into each point on layer 0, up to fewLinks
	bereft := make([]bool, p.len()) // has lost a way in; under the dot metric many points never had one
	for s := range slot(p.len()) {
		if p.kind(s) != ordinary {
			continue
		}
		if !p.owned(s) {
			for _, n := range links(g.list(s, 0)) {
				bereft[n] = true
			}
			continue
		}
		if entry == 0 || g.topLayer(s) > g.topLayer(entry-1) {
			entry = s + 1
		}
		for _, n := range links(g.list(s, 0)) {
			ways[n] = min(ways[n]+1, fewLinks)
		}
	}
	g.entry.Store(entry)

	var stranded []slot
	for s := range slot(p.len()) {
		if stays(s) && (bereft[s] && ways[s] < fewLinks || g.list(s, 0)[0] < fewLinks) {
			stranded = append(stranded, s)
		}
	}
	return eachWithWalker(ctx, len(stranded), func(w *walker, i int) { g.reconnect(w, p, stranded[i]) })
}

// fewLinks to a point, or from it, are enough not to look for its neighbours again.
const fewLinks = 3

// links returns the slots in a list that no other goroutine changes.
func links(list []uint32) []slot { return list[1 : 1+list[0]] }

// bypass replaces each link from s to an unowned point by one to the nearest of that point's neighbours.
func (g *smallWorld) bypass(w *walker, p *points, s slot, layer int) {
	list := g.list(s, layer)
	if !slices.ContainsFunc(links(list), func(n slot) bool { return !p.owned(n) }) {
		return
	}
	p.aimAt(&w.probe, s)
	w.forget(p.len())
	w.seen[s] = w.round
	for _, n := range links(list) {
		w.seen[n] = w.round
	}
	var kept uint32
	for _, n := range links(list) {
		if !p.owned(n) {
			var found bool
			if n, found = w.nearestUnseen(p, links(g.list(n, layer))); !found {
				continue
			}
			w.seen[n] = w.round
		}
		kept++
		atomic.StoreUint32(&list[kept], n)
	}
	atomic.StoreUint32(&list[0], kept)
}

func (w *walker) nearestUnseen(p *points, among []slot) (nearest slot, found bool) {
	var least float32
	for _, n := range among {
		if w.seen[n] == w.round || !p.owned(n) {
			continue
		}
		if d := p.estimate(&w.probe, n); !found || d < least {
			nearest, least = n, d
			found = true
		}
	}
	return nearest, found
}

// reconnect adds links on layer 0 between a point and the neighbours that a walk finds for it.
func (g *smallWorld) reconnect(w *walker, p *points, s slot) {
	p.aimAt(&w.probe, s)
	beam := g.walk(w, p, &w.probe, max(g.efConstruction, g.m))
	beam = slices.DeleteFunc(beam, func(c candidate) bool { return c.slot() == s })
	for _, n := range diverse(w, p, make([]candidate, 0, g.m), beam, g.m) {
		g.addLink(w, p, s, candidate{n.distance, n.slot()}, 0)
		g.addLink(w, p, n.slot(), candidate{n.distance, s}, 0)
	}
}
