package idset

import (
	"maps"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/kv"
)

// Membership is which sets an entity is in.
type Membership struct {
	Exists bool
	Labels []graph.Token // ascending; empty unless it exists
}

// ForEachChange visits the sets that an entity joins, with step 1, or leaves, with -1.
func ForEachChange(e graph.Entity, was, is Membership, visit func(set ID, step int64)) {
	if is.Exists && !was.Exists {
		visit(Of(e, graph.NoToken), 1)
	} else if was.Exists && !is.Exists {
		visit(Of(e, graph.NoToken), -1)
	}
	before, after := was.Labels, is.Labels
	for len(before) > 0 || len(after) > 0 {
		switch {
		case len(after) == 0 || len(before) > 0 && before[0] < after[0]:
			visit(Of(e, before[0]), -1)
			before = before[1:]
		case len(before) == 0 || after[0] < before[0]:
			visit(Of(e, after[0]), 1)
			after = after[1:]
		default:
			before = before[1:]
			after = after[1:]
		}
	}
}

// Delta is the ids that have joined or left a set, as the bits to flip in each chunk.
type Delta struct {
	Count int64 // how many more members there are
	flips map[uint64]*Bitmap
}

// Deltas is the changes to any number of sets.
type Deltas map[ID]*Delta

// Note records how one entity's memberships changed. It returns the bytes that this took.
func (deltas Deltas) Note(e graph.Entity, member graph.ID, was, is Membership) (size int64) {
	number := uint64(member) / ChunkIDs
	ForEachChange(e, was, is, func(set ID, step int64) {
		d, flips, isNew := deltas.chunk(set, number)
		if isNew {
			size += bitmapBytes
		}
		flips.flip(uint64(member))
		d.Count += step
	})
	return size
}

// Join records that the members of a bitmap have joined one chunk of a set.
func (deltas Deltas) Join(set ID, number uint64, joined *Bitmap) {
	d, flips, _ := deltas.chunk(set, number)
	flips.flipAll(joined)
	d.Count += joined.count()
}

func (deltas Deltas) chunk(set ID, number uint64) (d *Delta, flips *Bitmap, isNew bool) {
	d = deltas[set]
	if d == nil {
		d = &Delta{flips: map[uint64]*Bitmap{}}
		deltas[set] = d
	}
	flips = d.flips[number]
	isNew = flips == nil
	if isNew {
		flips = new(Bitmap)
		d.flips[number] = flips
	}
	return d, flips, isNew
}

// Apply writes the next version of the set id to out, and returns it. It uses the delta up.
func (s *Set) Apply(out kv.Writer, disk kv.Snapshot, id ID, delta *Delta) (*Set, error) {
	old := s.chunks
	chunks := make([]*chunk, 0, len(old)+len(delta.flips))
	for _, number := range slices.Sorted(maps.Keys(delta.flips)) {
		at, found := findChunk(old, number)
		chunks = append(chunks, old[:at]...)
		old = old[at:]
		members := delta.flips[number]
		if found {
			before, err := old[0].load(disk, id)
			if err != nil {
				return nil, err
			}
			members.flipAll(before)
			old = old[1:]
		}
		if *members == (Bitmap{}) {
			out.Put(id.chunkKey(number), nil)
			continue
		}
		c := &chunk{number: number}
		c.bits.Store(members)
		chunks = append(chunks, c)
		out.Put(id.chunkKey(number), members.Encode())
	}
	next := newSet(s.Count+delta.Count, append(chunks, old...))
	out.Put(id.Key(), next.encode())
	return next, nil
}
