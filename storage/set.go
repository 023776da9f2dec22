package storage

import (
	"cmp"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/settdb/sett/cypher/graph"
)

// setID names the nodes with a label or the relationships of a type; with NoToken, all of them.
type setID uint64

func setOf(e graph.Entity, t graph.Token) setID { return setID(t)<<1 | setID(e) }

func (id setID) entity() graph.Entity { return graph.Entity(id & 1) }
func (id setID) token() graph.Token   { return graph.Token(id >> 1) }

// set is one version of a label's or type's members. As with an adjacency, its record is rewritten
// whenever a chunk is, and chunks are read on first use and shared between versions.
type set struct {
	entry
	count  int64
	chunks []*chunk // ascending; none is empty
}

type chunk struct {
	number uint64
	bits   atomic.Pointer[bitmap]
}

func findChunk(chunks []*chunk, number uint64) (int, bool) {
	return slices.BinarySearchFunc(chunks, number, func(c *chunk, n uint64) int { return cmp.Compare(c.number, n) })
}

func newSet(count int64, chunks []*chunk) *set {
	const perChunk = bitmapBytes + 24
	return &set{entry: entry{size: 64 + perChunk*int64(len(chunks))}, count: count, chunks: chunks}
}

// encode stores the count, then the chunks' numbers as pairs of a gap and a length.
func (s *set) encode() []byte {
	b := appendUint(nil, uint64(s.count))
	var next uint64
	for rest := s.chunks; len(rest) > 0; {
		first := rest[0].number
		// Numbers ascend strictly, so the consecutive ones are a prefix.
		lo, hi := 1, len(rest)
		for lo < hi {
			if mid := (lo + hi) / 2; rest[mid].number == first+uint64(mid) {
				lo = mid + 1
			} else {
				hi = mid
			}
		}
		b = appendUint(appendUint(b, first-next), lo)
		next, rest = first+uint64(lo), rest[lo:]
	}
	return b
}

func decodeSet(data []byte) (*set, error) {
	if data == nil {
		return newSet(0, nil), nil
	}
	d := decoder{data: data}
	count := d.uvarint()
	var chunks []*chunk
	for next := uint64(0); len(d.data) > 0; {
		next += d.uvarint()
		n := d.uvarint()
		if n > count-uint64(len(chunks)) {
			d.fail()
			break
		}
		for range n {
			chunks = append(chunks, &chunk{number: next})
			next++
		}
	}
	return newSet(int64(count), chunks), d.finish("a label or type index")
}

func (v *view) chunkBits(id setID, c *chunk) (*bitmap, error) {
	if bits := c.bits.Load(); bits != nil {
		return bits, nil
	}
	data, _, err := v.store.disk.get(chunkKey(id, c.number), v.at)
	if err != nil {
		return nil, err
	}
	bits, err := decodeBitmap(data)
	if err == nil {
		c.bits.Store(bits)
	}
	return bits, err
}

// setDelta is the ids that have joined or left a set, as the bits to flip in each chunk.
type setDelta struct {
	count int64
	flips map[uint64]*bitmap
}

type setDeltas map[setID]*setDelta

// note records how one entity's memberships changed. It returns the bytes that this took.
func (deltas setDeltas) note(e graph.Entity, id graph.ID, existed, exists bool, before, after []graph.Token) (bytes int64) {
	forEachSetChange(e, existed, exists, before, after, func(set setID, step int64) {
		d := deltas[set]
		if d == nil {
			d = &setDelta{flips: map[uint64]*bitmap{}}
			deltas[set] = d
		}
		flips := d.flips[uint64(id)/chunkIDs]
		if flips == nil {
			flips = new(bitmap)
			d.flips[uint64(id)/chunkIDs] = flips
			bytes += bitmapBytes
		}
		flips.flip(uint64(id))
		d.count += step
	})
	return bytes
}

// forEachSetChange visits the sets that an entity joins, with step 1, or leaves, with -1.
func forEachSetChange(e graph.Entity, existed, exists bool, before, after []graph.Token, visit func(set setID, step int64)) {
	if exists && !existed {
		visit(setOf(e, graph.NoToken), 1)
	} else if existed && !exists {
		visit(setOf(e, graph.NoToken), -1)
	}
	for len(before) > 0 || len(after) > 0 {
		switch {
		case len(after) == 0 || len(before) > 0 && before[0] < after[0]:
			visit(setOf(e, before[0]), -1)
			before = before[1:]
		case len(before) == 0 || after[0] < before[0]:
			visit(setOf(e, after[0]), 1)
			after = after[1:]
		default:
			before, after = before[1:], after[1:]
		}
	}
}

func (a *applier) applySets() error {
	deltas := setDeltas{}
	for i := range a.changes.entities {
		op := &a.changes.entities[i]
		deltas.note(op.entity, op.id, op.existed, op.exists, op.before, op.after)
	}
	for id, delta := range deltas {
		if err := a.applyToSet(id, delta); err != nil {
			return err
		}
	}
	return nil
}

func (a *applier) applyToSet(id setID, delta *setDelta) error {
	stored, err := a.storedSet(id)
	if err != nil {
		return err
	}
	old, chunks := stored.chunks, make([]*chunk, 0, len(stored.chunks)+len(delta.flips))
	for _, number := range slices.Sorted(maps.Keys(delta.flips)) {
		at, found := findChunk(old, number)
		chunks, old = append(chunks, old[:at]...), old[at:]
		bits := delta.flips[number]
		if found {
			before, err := a.chunkBits(id, old[0])
			if err != nil {
				return err
			}
			for i := range bits {
				bits[i] ^= before[i]
			}
			old = old[1:]
		}
		if *bits == (bitmap{}) {
			a.batch.delete(chunkKey(id, number))
			continue
		}
		c := &chunk{number: number}
		c.bits.Store(bits)
		chunks = append(chunks, c)
		a.batch.put(chunkKey(id, number), bits.encode())
	}
	next := newSet(stored.count+delta.count, append(chunks, old...))
	if next.count == 0 {
		a.batch.delete(setKey(id))
	} else {
		a.batch.put(setKey(id), next.encode())
	}
	a.stage(setTable, uint64(id), &next.entry)
	return nil
}
