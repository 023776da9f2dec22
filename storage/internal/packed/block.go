package packed

import (
	"bytes"
	"sort"

	"github.com/settdb/sett/storage/internal/bitpack"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/codec"
)

// mostEntries bounds what a block may claim to hold.
const mostEntries = 1 << 16

// block is some sorted entries, read in place. Those of a block above the leaves are the last keys of its children, and have no values.
type block struct {
	cache.Entry
	n          int
	firstChild int    // the number of the first, in the level below
	prefix     []byte // of all keys

	// keys holds what follows the prefix in each key. The offsets say where each entry starts.
	keyOffsets, valueOffsets bitpack.Ints
	keys, values             []byte
}

// decode reports false if data is malformed.
func (b *block) decode(data []byte) bool {
	d := codec.NewDecoder(data)
	b.n = d.UintBelow(mostEntries + 1)
	b.firstChild = d.UintBelow(mostBlocks)
	b.prefix = d.Bytes()
	b.keyOffsets = bitpack.DecodeInts(&d, b.n+1)
	b.valueOffsets = bitpack.DecodeInts(&d, b.n+1)
	b.keys = d.Bytes()
	b.values = d.Bytes()
	return d.Done() && b.n > 0 && b.keyOffsets.AreOffsets(b.n, uint64(len(b.keys))) && b.valueOffsets.AreOffsets(b.n, uint64(len(b.values)))
}

func (b *block) suffix(i int) []byte { return b.keys[b.keyOffsets.At(i):b.keyOffsets.At(i+1)] }

func (b *block) appendKey(dst []byte, i int) []byte {
	return append(append(dst, b.prefix...), b.suffix(i)...)
}

// value is never nil.
func (b *block) value(i int) []byte {
	end := b.valueOffsets.At(i + 1)
	return b.values[b.valueOffsets.At(i):end:end]
}

// search returns the index of the first entry whose key is not below key, and whether that is key.
func (b *block) search(key []byte) (i int, found bool) {
	rest, shares := bytes.CutPrefix(key, b.prefix)
	if !shares {
		if bytes.Compare(key, b.prefix) < 0 {
			return 0, false
		}
		return b.n, false
	}
	i = sort.Search(b.n, func(i int) bool { return bytes.Compare(b.suffix(i), rest) >= 0 })
	return i, i < b.n && bytes.Equal(b.suffix(i), rest)
}

// blockBuilder collects the entries of one block.
type blockBuilder struct {
	keys, values       []byte
	keyEnds, valueEnds []uint64
}

func (b *blockBuilder) len() int  { return len(b.keyEnds) }
func (b *blockBuilder) size() int { return len(b.keys) + len(b.values) }

func (b *blockBuilder) add(key, value []byte) {
	b.keys = append(b.keys, key...)
	b.values = append(b.values, value...)
	b.keyEnds = append(b.keyEnds, uint64(len(b.keys)))
	b.valueEnds = append(b.valueEnds, uint64(len(b.values)))
}

func (b *blockBuilder) key(i int) []byte {
	if i == 0 {
		return b.keys[:b.keyEnds[0]]
	}
	return b.keys[b.keyEnds[i-1]:b.keyEnds[i]]
}

func (b *blockBuilder) reset() {
	*b = blockBuilder{keys: b.keys[:0], values: b.values[:0], keyEnds: b.keyEnds[:0], valueEnds: b.valueEnds[:0]}
}

func (b *blockBuilder) encode(firstChild int) []byte {
	const headBytes = 64
	n := b.len()
	first, last := b.key(0), b.key(n-1)
	shared := 0
	for shared < min(len(first), len(last)) && first[shared] == last[shared] {
		shared++
	}
	offsets := make([]uint64, n+1)
	for i, end := range b.keyEnds {
		offsets[i+1] = end - uint64((i+1)*shared)
	}
	keyBytes := int(offsets[n])

	data := make([]byte, 0, headBytes+shared+keyBytes+len(b.values)+2*n)
	data = codec.AppendUint(codec.AppendUint(data, n), firstChild)
	data = codec.AppendBytes(data, first[:shared])
	data = bitpack.AppendInts(data, offsets)
	copy(offsets[1:], b.valueEnds)
	data = bitpack.AppendInts(data, offsets)
	data = codec.AppendUint(data, keyBytes)
	for i := range n {
		data = append(data, b.key(i)[shared:]...)
	}
	return codec.AppendBytes(data, b.values)
}
