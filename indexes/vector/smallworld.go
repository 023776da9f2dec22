package vector

import (
	"encoding/binary"
	"io"
	"sync"
	"sync/atomic"

	"github.com/settdb/sett/indexes/vector/internal/paged"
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

	ground  *paged.Rows[uint32] // the lists of layer 0, by slot
	upper   *paged.Rows[uint32] // the lists of the other layers
	upperAt *paged.Rows[uint32] // how many upper lists come before those of each slot, and of the one after the last
	slots   int                 // how many have lists; the writer's

	entry   atomic.Uint32 // one more than the slot of a point on the top layer, or 0
	raising sync.Mutex    // held while linking a point that is to become the entry
	locks   [256]sync.Mutex
}

func newSmallWorld(m, efConstruction int) *smallWorld {
	g := &smallWorld{m: m, efConstruction: efConstruction, ground: paged.New[uint32](2*m + 1), upper: paged.New[uint32](m + 1), upperAt: paged.New[uint32](1)}
	g.upperAt.Grow(1)
	return g
}

// grow gives lists to the first n slots.
func (g *smallWorld) grow(n int) {
	g.ground.Grow(n)
	g.upperAt.Grow(n + 1)
	for ; g.slots < n; g.slots++ {
		s := slot(g.slots)
		g.upperAt.Row(s + 1)[0] = g.upperBefore(s) + drawLayer(s, g.m)
	}
	g.upper.Grow(int(g.upperBefore(slot(n))))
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

func (g *smallWorld) upperBefore(s slot) uint32 { return g.upperAt.Row(s)[0] }

func (g *smallWorld) topLayer(s slot) int { return int(g.upperBefore(s+1) - g.upperBefore(s)) }

func (g *smallWorld) list(s slot, layer int) []uint32 {
	if layer == 0 {
		return g.ground.Row(s)
	}
	return g.upper.Row(g.upperBefore(s) + uint32(layer) - 1)
}

func (g *smallWorld) bytes(*points) int64 {
	return g.ground.Bytes() + g.upper.Bytes() + g.upperAt.Bytes()
}

func (g *smallWorld) writeTo(w io.Writer, p *points) error {
	if err := g.ground.Write(w, g.slots); err != nil {
		return err
	}
	if err := g.upper.Write(w, int(g.upperBefore(slot(g.slots)))); err != nil {
		return err
	}
	return binary.Write(w, byteOrder, g.entry.Load())
}

func (g *smallWorld) readFrom(r io.Reader, p *points) error {
	g.grow(p.len())
	if err := g.ground.Read(r, g.slots); err != nil {
		return err
	}
	if err := g.upper.Read(r, int(g.upperBefore(slot(g.slots)))); err != nil {
		return err
	}
	var entry uint32
	err := binary.Read(r, byteOrder, &entry)
	g.entry.Store(entry)
	return err
}
