package codec

import (
	"encoding/binary"
	"math/bits"

	"github.com/settdb/sett/cypher/graph"
)

// AppendUint appends n as a varint.
func AppendUint[T ~int | ~uint32 | ~uint64](b []byte, n T) []byte {
	return binary.AppendUvarint(b, uint64(n))
}

// AppendOrdered appends n so that bytes sort as numbers do: a length, then the bytes, highest first.
func AppendOrdered(b []byte, n uint64) []byte {
	size := OrderedSize(n) - 1
	b = append(b, byte(size))
	for i := size - 1; i >= 0; i-- {
		b = append(b, byte(n>>(8*i)))
	}
	return b
}

// OrderedSize returns how many bytes AppendOrdered appends.
func OrderedSize(n uint64) int { return 1 + (bits.Len64(n)+7)/8 }

// AppendBytes appends the length of s, and s.
func AppendBytes[T string | []byte](b []byte, s T) []byte { return append(AppendUint(b, len(s)), s...) }

// AppendBool appends one byte, 0 or 1.
func AppendBool(b []byte, set bool) []byte {
	if set {
		return append(b, 1)
	}
	return append(b, 0)
}

// AppendTokens appends the number of tokens, and each of them.
func AppendTokens(b []byte, tokens []graph.Token) []byte {
	b = AppendUint(b, len(tokens))
	for _, t := range tokens {
		b = AppendUint(b, t)
	}
	return b
}
