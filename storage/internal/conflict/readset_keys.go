package conflict

import (
	"bytes"
	"hash/maphash"
	"slices"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/sorted"
)

// Range is the full keys that an iterator has listed so far.
type Range struct {
	kv.Range
	// Closed says that Hi is among them.
	Closed bool
}

func (r *Range) contains(key []byte) bool {
	return r.Contains(key) || r.Closed && bytes.Equal(key, r.Hi)
}

var keySeed = maphash.MakeSeed()

func hashKey(id keys.SpaceID, key []byte) uint64 { return maphash.Bytes(keySeed, key) + uint64(id) }

// Space notes a read of a whole space.
func (r *ReadSet) Space(id keys.SpaceID) {
	if r != nil && !slices.Contains(r.spaces, id) {
		r.spaces = append(r.spaces, id)
	}
}

// Key notes a read of one key of a space.
func (r *ReadSet) Key(id keys.SpaceID, key []byte) error {
	if r == nil {
		return nil
	}
	r.entered = sorted.Add(r.entered, id)
	if room := cap(r.keys); len(r.keys) == room {
		if room >= invariants.Size("conflict.compactKeysFrom", 1, 1<<18) {
			slices.Sort(r.keys)
			r.keys = slices.Compact(r.keys)
		}
		r.keys = slices.Grow(r.keys, max(len(r.keys), 4))
		if err := r.memory.Charge(8 * int64(cap(r.keys)-room)); err != nil {
			return err
		}
	}
	r.keys = append(r.keys, hashKey(id, key))
	return nil
}

// NewRange returns an empty range, for an iterator over span to extend as it goes. On a nil read set it returns nil.
func (r *ReadSet) NewRange(span kv.Range) (*Range, error) {
	if r == nil {
		return nil, nil
	}
	r.entered = sorted.Add(r.entered, keys.SpaceOf(codec.AsString(span.Lo)))
	read := new(Range)
	r.ranges = append(r.ranges, read)
	return read, r.memory.Charge(72 + int64(len(span.Lo)+len(span.Hi)))
}

// Seal prepares the keys and ranges for search. Call it before the commit is queued, to spare the committer.
func (r *ReadSet) Seal() {
	slices.Sort(r.keys)
	slices.SortFunc(r.ranges, func(a, b *Range) int { return bytes.Compare(a.Lo, b.Lo) })
	merged := r.ranges[:0]
	for _, next := range r.ranges {
		if len(merged) == 0 || bytes.Compare(merged[len(merged)-1].Hi, next.Lo) < 0 {
			merged = append(merged, next)
			continue
		}
		last := merged[len(merged)-1]
		if bytes.Compare(last.Hi, next.Hi) < 0 || next.Closed && bytes.Equal(last.Hi, next.Hi) {
			last.Hi = next.Hi
			last.Closed = next.Closed
		}
	}
	r.ranges = merged
}

func (r *ReadSet) sawKey(full string) bool {
	id := keys.SpaceOf(full)
	_, found := slices.BinarySearch(r.keys, hashKey(id, keys.WithinSpace(id, full)))
	return found || r.rangesContain(codec.AsBytes(full))
}

func (r *ReadSet) rangesContain(key []byte) bool {
	i, found := slices.BinarySearchFunc(r.ranges, key, func(r *Range, key []byte) int { return bytes.Compare(r.Lo, key) })
	if !found {
		i--
	}
	return i >= 0 && r.ranges[i].contains(key)
}
