package vector

import (
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/cespare/xxhash/v2"

	"github.com/settdb/sett/cypher/value"
)

// owner is an entity in the list of those that have one point as their vector.
//
// Readers follow next while the writer changes the list. An owner is added at the end, and one that
// is removed keeps its next, so a reader meets every owner that stays throughout its walk.
type owner struct {
	id   value.ID
	next atomic.Pointer[owner]
	prev *owner // the writer's alone; the first owner's is the last
	slot slot
}

// catalog is the writer's way to an entity's point and to a vector's.
type catalog struct {
	byID   map[value.ID]*owner
	byHash map[uint64]slot
	owned  int // points that have an owner
}

func newCatalog() *catalog { return &catalog{byID: map[value.ID]*owner{}, byHash: map[uint64]slot{}} }

// place returns the point that equals v, adding it if there is none.
func (c *catalog) place(p *points, v []float32) slot {
	hash := hashOf(v)
	if s, ok := c.byHash[hash]; ok && slices.Equal(p.vector(s), v) {
		return s
	}
	s := p.add(v)
	c.byHash[hash] = s
	return s
}

func hashOf(v []float32) uint64 {
	return xxhash.Sum64(unsafe.Slice((*byte)(unsafe.Pointer(&v[0])), 4*len(v)))
}

// assign makes id an owner of the point s, and of no other.
func (c *catalog) assign(p *points, id value.ID, s slot) {
	if o := c.byID[id]; o != nil && o.slot == s {
		return
	}
	c.remove(p, id)
	o := &owner{id: id, slot: s}
	c.byID[id] = o
	if first := p.owners[s].Load(); first != nil {
		o.prev, first.prev = first.prev, o
		o.prev.next.Store(o)
		return
	}
	o.prev = o
	p.owners[s].Store(o)
	c.owned++
}

func (c *catalog) remove(p *points, id value.ID) {
	o := c.byID[id]
	if o == nil {
		return
	}
	delete(c.byID, id)
	first, next := p.owners[o.slot].Load(), o.next.Load()
	if o == first {
		p.owners[o.slot].Store(next)
	} else {
		o.prev.next.Store(next)
	}
	switch {
	case next != nil:
		next.prev = o.prev
	case o == first:
		c.owned--
	default:
		first.prev = o.prev
	}
}
