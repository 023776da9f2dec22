package vector

import (
	"encoding/binary"
	"io"
	"sync"
	"sync/atomic"
)

// smallWorld is the graph of "Efficient and robust approximate nearest neighbor search using
// Hierarchical Navigable Small World graphs" (Malkov and Yashunin). Every point is on layer 0 with up
// to 2m links, and one in m of each layer's points is also on the next, with up to m.
//
// A list of links is a count followed by slots, all read and written atomically. Whoever changes a
// list holds its point's lock, and never a second one. Walks take no lock: one that reads a list
// while it changes may see a mix of old and new links, each of which leads to a complete point.
type smallWorld struct {
	m, efConstruction int

	ground  []uint32 // the lists of layer 0
	upper   []uint32 // the lists of the other layers
	upperAt []uint32 // how many upper lists come before those of each point

	entry   atomic.Uint32 // one more than the slot of a point on the top layer, or 0
	raising sync.Mutex    // held while linking a point that is to become the entry
	locks   [256]sync.Mutex
}

func newSmallWorld(m, efConstruction, capacity int) *smallWorld {
	g := &smallWorld{m: m, efConstruction: efConstruction, upperAt: make([]uint32, capacity+1)}
	for s := range capacity {
		g.upperAt[s+1] = g.upperAt[s] + drawLayer(slot(s), m)
	}
	g.ground = make([]uint32, capacity*(2*m+1))
	g.upper = make([]uint32, int(g.upperAt[capacity])*(m+1))
	return g
}

// drawLayer picks a point's top layer from a hash of its slot. Saved graphs depend on the result.
func drawLayer(s slot, m int) (layer uint32) {
	x := (uint64(s) + 1) * 0x9E3779B97F4A7C15
	x = (x ^ x>>30) * 0xBF58476D1CE4E5B9
	x = (x ^ x>>27) * 0x94D049BB133111EB
	for x ^= x >> 31; x != 0 && x%uint64(m) == 0; x /= uint64(m) {
		layer++
	}
	return layer
}

func (g *smallWorld) topLayer(s slot) int { return int(g.upperAt[s+1] - g.upperAt[s]) }

func (g *smallWorld) list(s slot, layer int) []uint32 {
	if layer == 0 {
		return g.ground[int(s)*(2*g.m+1):][:2*g.m+1]
	}
	return g.upper[(int(g.upperAt[s])+layer-1)*(g.m+1):][:g.m+1]
}

func (g *smallWorld) grown(capacity int) graph {
	next := newSmallWorld(g.m, g.efConstruction, capacity)
	copy(next.ground, g.ground)
	copy(next.upper, g.upper)
	next.entry.Store(g.entry.Load())
	return next
}

// used returns the lists of the first n points.
func (g *smallWorld) used(n int) [2][]uint32 {
	return [2][]uint32{g.ground[:n*(2*g.m+1)], g.upper[:int(g.upperAt[n])*(g.m+1)]}
}

func (g *smallWorld) writeTo(w io.Writer, p *points) error {
	for _, lists := range g.used(p.len()) {
		if err := inChunks(lists, func(c []uint32) error { return binary.Write(w, byteOrder, c) }); err != nil {
			return err
		}
	}
	return binary.Write(w, byteOrder, g.entry.Load())
}

func (g *smallWorld) readFrom(r io.Reader, p *points) error {
	for _, lists := range g.used(p.len()) {
		if err := inChunks(lists, func(c []uint32) error { return binary.Read(r, byteOrder, c) }); err != nil {
			return err
		}
	}
	var entry uint32
	err := binary.Read(r, byteOrder, &entry)
	g.entry.Store(entry)
	return err
}
