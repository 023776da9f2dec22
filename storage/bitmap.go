package storage

import (
	"encoding/binary"
	"math/bits"
)

// chunkIDs is how many consecutive ids one bitmap covers.
const chunkIDs = 4096

type bitmap [chunkIDs / 64]uint64

const bitmapBytes = chunkIDs / 8

// The stored forms of a bitmap.
const (
	bitmapFlips = iota // the distances between the positions at which the bit differs from the one before
	bitmapWords
)

func (m *bitmap) has(id uint64) bool { return m[id%chunkIDs/64]>>(id%64)&1 != 0 }
func (m *bitmap) flip(id uint64)     { m[id%chunkIDs/64] ^= 1 << (id % 64) }

func (m *bitmap) encode() []byte {
	b := append(make([]byte, 0, 32), bitmapFlips)
	var carry uint64
	last := 0
	for i, word := range m {
		for flips := word ^ (word<<1 | carry); flips != 0; flips &= flips - 1 {
			at := 64*i + bits.TrailingZeros64(flips)
			b, last = appendUint(b, at-last), at
		}
		if carry = word >> 63; len(b) > bitmapBytes {
			b = append(b[:0], bitmapWords)
			for _, word := range m {
				b = binary.LittleEndian.AppendUint64(b, word)
			}
			break
		}
	}
	return b
}

func decodeBitmap(data []byte) (*bitmap, error) {
	m, d := new(bitmap), decoder{data: data}
	if d.below(bitmapWords+1) == bitmapWords {
		for i, words := 0, d.take(bitmapBytes); i < len(words)/8; i++ {
			m[i] = binary.LittleEndian.Uint64(words[8*i:])
		}
		return m, d.finish("a label or type index")
	}
	for at := uint64(0); len(d.data) > 0; {
		if at += d.uvarint(); at >= chunkIDs {
			d.fail()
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
	return m, d.finish("a label or type index")
}
