package idset

import (
	"encoding/binary"
	"math/bits"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/codec"
)

// ChunkIDs is how many consecutive ids one bitmap covers. It is part of the format.
const ChunkIDs = 4096

// Bitmap has a bit for each id of a chunk.
type Bitmap [ChunkIDs / 64]uint64

const bitmapBytes = ChunkIDs / 8

// The stored forms of a bitmap.
const (
	bitmapFlips = iota // the distances between the positions at which the bit differs from the one before
	bitmapWords
)

// Has reports whether an id of the chunk is a member.
func (m *Bitmap) Has(id graph.ID) bool { return m[id%ChunkIDs/64]>>(id%64)&1 != 0 }

// AddRange adds the ids of the chunk from first up to end.
func (m *Bitmap) AddRange(first, end graph.ID) {
	for first < end {
		n := min(end-first, 64-first%64)
		m[first%ChunkIDs/64] |= (1<<n - 1) << (first % 64)
		first += n
	}
}

func (m *Bitmap) count() (n int64) {
	for _, word := range m {
		n += int64(bits.OnesCount64(word))
	}
	return n
}

func (m *Bitmap) flip(id uint64) { m[id%ChunkIDs/64] ^= 1 << (id % 64) }

func (m *Bitmap) flipAll(flips *Bitmap) {
	for i := range m {
		m[i] ^= flips[i]
	}
}

// Encode returns the shorter of the two stored forms.
func (m *Bitmap) Encode() []byte {
	b := append(make([]byte, 0, 32), bitmapFlips)
	var carry uint64
	last := 0
	for i, word := range m {
		for flips := word ^ (word<<1 | carry); flips != 0; flips &= flips - 1 {
			at := 64*i + bits.TrailingZeros64(flips)
			b = codec.AppendUint(b, at-last)
			last = at
		}
		if len(b) > bitmapBytes {
			return m.appendWords(b[:0])
		}
		carry = word >> 63
	}
	return b
}

func (m *Bitmap) appendWords(b []byte) []byte {
	b = append(b, bitmapWords)
	for _, word := range m {
		b = binary.LittleEndian.AppendUint64(b, word)
	}
	return b
}

// DecodeBitmap reads what Encode returned.
func DecodeBitmap(data []byte) (*Bitmap, error) {
	m := new(Bitmap)
	d := codec.NewDecoder(data)
	if d.Below(bitmapWords+1) == bitmapWords {
		words := d.Take(bitmapBytes)
		for i := range len(words) / 8 {
			m[i] = binary.LittleEndian.Uint64(words[8*i:])
		}
		return m, d.Finish("a label or type index")
	}
	var at uint64
	for d.More() {
		at += d.Uvarint()
		if at >= ChunkIDs {
			d.Fail()
		}
		m.flip(at)
	}
	// Each bit is the parity of the flips up to it.
	var carry uint64
	for i, word := range m {
		for shift := 1; shift < 64; shift *= 2 {
			word ^= word << shift
		}
		m[i] = word ^ carry
		carry = -(m[i] >> 63)
	}
	return m, d.Finish("a label or type index")
}
