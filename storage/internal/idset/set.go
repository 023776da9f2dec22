package idset

import (
	"bytes"
	"cmp"
	"slices"
	"sort"
	"sync/atomic"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/kv"
)

// Set is one version of the members of a label or type.
type Set struct {
	cache.Entry
	Count  int64
	chunks []*chunk // ascending; none is empty
}

type chunk struct {
	number uint64
	bits   atomic.Pointer[Bitmap] // nil until it is read
}

func findChunk(chunks []*chunk, number uint64) (int, bool) {
	return slices.BinarySearchFunc(chunks, number, func(c *chunk, n uint64) int { return cmp.Compare(c.number, n) })
}

// newSet counts every chunk as read, so that reading one needs no accounting.
func newSet(count int64, chunks []*chunk) *Set {
	const perChunk = bitmapBytes + 24
	return &Set{Entry: cache.Entry{Size: 64 + perChunk*int64(len(chunks))}, Count: count, chunks: chunks}
}

// load returns the bits of the chunk, which it reads if nobody has yet.
func (c *chunk) load(disk kv.Snapshot, id ID) (*Bitmap, error) {
	if members := c.bits.Load(); members != nil {
		return members, nil
	}
	data, _, err := disk.Get(id.chunkKey(c.number))
	if err != nil {
		return nil, err
	}
	members, err := DecodeBitmap(data)
	if err != nil {
		return nil, err
	}
	c.bits.Store(members)
	return members, nil
}

// Has reports whether an entity is in the set id.
func (s *Set) Has(disk kv.Snapshot, id ID, member graph.ID) (bool, error) {
	i, found := findChunk(s.chunks, uint64(member)/ChunkIDs)
	if !found {
		return false, nil
	}
	members, err := s.chunks[i].load(disk, id)
	if err != nil {
		return false, err
	}
	return members.Has(member), nil
}

// CountBits counts the members in the chunks of the set id. Unless there is damage, that gives Count.
func (s *Set) CountBits(disk kv.Snapshot, id ID) (n int64, err error) {
	for _, c := range s.chunks {
		words, err := c.load(disk, id)
		if err != nil {
			return 0, err
		}
		n += words.count()
	}
	return n, nil
}

// auditedChunks is how many chunks Agrees compares, so that its cost does not grow with the graph.
const auditedChunks = 4

// Agrees reports whether s has the count and the chunks of stored, which was just read from disk, and the same members in
// its last chunks, as far as it has those in memory. It reads nothing into s. It is for assertions.
func (s *Set) Agrees(stored *Set, disk kv.Snapshot, id ID) (bool, error) {
	if !bytes.Equal(s.encode(), stored.encode()) {
		return false, nil
	}
	for i := max(len(s.chunks)-auditedChunks, 0); i < len(s.chunks); i++ {
		mine := s.chunks[i].bits.Load()
		if mine == nil {
			continue
		}
		if theirs, err := stored.chunks[i].load(disk, id); err != nil || *mine != *theirs {
			return false, err
		}
	}
	return true, nil
}

// encode stores the count, then the chunks' numbers as pairs of a gap and a length. It returns nil for an empty set.
func (s *Set) encode() []byte {
	if s.Count == 0 {
		return nil
	}
	b := codec.AppendUint(nil, uint64(s.Count))
	var next uint64
	for rest := s.chunks; len(rest) > 0; {
		first := rest[0].number
		// Numbers ascend strictly, so the consecutive ones are a prefix.
		length := sort.Search(len(rest), func(i int) bool { return rest[i].number != first+uint64(i) })
		b = codec.AppendUint(b, first-next)
		b = codec.AppendUint(b, length)
		next = first + uint64(length)
		rest = rest[length:]
	}
	return b
}

// Decode reads the value of a set's key, which is nil for an empty set.
func Decode(data []byte) (*Set, error) {
	if data == nil {
		return newSet(0, nil), nil
	}
	d := codec.NewDecoder(data)
	count := d.Uvarint()
	var chunks []*chunk
	for next := uint64(0); d.More(); {
		next += d.Uvarint()
		length := d.Uvarint()
		if length > count-uint64(len(chunks)) {
			d.Fail()
			break
		}
		for range length {
			chunks = append(chunks, &chunk{number: next})
			next++
		}
	}
	return newSet(int64(count), chunks), d.Finish("a label or type index")
}
