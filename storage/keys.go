package storage

import (
	"bytes"
	"math/bits"

	"github.com/settdb/sett/cypher/graph"
)

// The first byte of each key. docs/storage.md gives the layouts; they never change within a format
// version. Numbers in keys are self-delimiting, so any key can be extended by a suffix.
const (
	prefixAdjacency = 'A'
	prefixBlock     = 'B'
	prefixCounts    = 'C'
	prefixDirectory = 'D'
	prefixBacklog   = 'E'
	prefixLog       = 'G'
	prefixHead      = 'H'
	prefixIntent    = 'I'
	prefixSpace     = 'K'
	prefixSet       = 'L'
	prefixChunk     = 'M'
	prefixNode      = 'N'
	prefixLarge     = 'P'
	prefixPage      = 'Q'
	prefixRel       = 'R'
	prefixName      = 'T'
	prefixLocal     = 'Z' // state of this store alone, outside change sets and backups
)

var (
	headKey      = []byte{prefixHead}
	backlogKey   = []byte{prefixBacklog}
	intentKey    = []byte{prefixIntent}
	horizonKey   = []byte{prefixLocal, 'h'}
	installedKey = []byte{prefixLocal, 'i'}
	allKeys      = keyRange{lo: []byte{prefixAdjacency}, hi: []byte{prefixLocal}}
)

// appendOrdered appends n so that bytes sort as numbers do: a length, then the bytes, highest first.
func appendOrdered(b []byte, n uint64) []byte {
	size := (bits.Len64(n) + 7) / 8
	b = append(b, byte(size))
	for i := size - 1; i >= 0; i-- {
		b = append(b, byte(n>>(8*i)))
	}
	return b
}

func numberedKey(prefix byte, numbers ...uint64) []byte {
	key := append(make([]byte, 0, 1+5*len(numbers)), prefix)
	for _, n := range numbers {
		key = appendOrdered(key, n)
	}
	return key
}

func recordPrefix(e graph.Entity) byte {
	if e == graph.Node {
		return prefixNode
	}
	return prefixRel
}

func recordKey(e graph.Entity, id graph.ID) []byte { return numberedKey(recordPrefix(e), uint64(id)) }

func pageKey(e graph.Entity, number uint64) []byte { return numberedKey(prefixPage, uint64(e), number) }

func trancheKey(at Timestamp, part uint64) []byte {
	return numberedKey(prefixBacklog, uint64(at), part)
}

func largeKey(e graph.Entity, id graph.ID, key graph.Token, piece uint64) []byte {
	return numberedKey(prefixLarge, uint64(e), uint64(id), uint64(key), piece)
}

func adjacencyKey(node graph.ID) []byte { return numberedKey(prefixAdjacency, uint64(node)) }

func directoryKey(l listID) []byte {
	return numberedKey(prefixDirectory, uint64(l.node), uint64(l.relType), uint64(l.dir))
}

// blockKey names a block by its first edge. The zero between peer and relationship is the empty
// discriminator; one that is not empty sorts after it.
func blockKey(l listID, first edge) []byte {
	return numberedKey(prefixBlock, uint64(l.node), uint64(l.relType), uint64(l.dir), uint64(first.peer), 0, uint64(first.rel))
}

func setKey(id setID) []byte { return numberedKey(prefixSet, uint64(id.entity()), uint64(id.token())) }

func chunkKey(id setID, number uint64) []byte {
	return numberedKey(prefixChunk, uint64(id.entity()), uint64(id.token()), number)
}

func countsKey(label graph.Token) []byte { return numberedKey(prefixCounts, uint64(label)) }

func nameKey(ns graph.Namespace, t graph.Token) []byte {
	return numberedKey(prefixName, uint64(ns), uint64(t))
}

func logKey(ts Timestamp, part uint64) []byte { return numberedKey(prefixLog, uint64(ts), part) }

func consumerKey(name string) []byte { return append([]byte{prefixLocal, 'c'}, name...) }

func spaceKey(id SpaceID, key []byte) []byte {
	full := append(make([]byte, 0, 5+len(key)), prefixSpace)
	return append(appendOrdered(full, uint64(id)), key...)
}

// spacePrefixBytes is how much of a full key names its space.
func spacePrefixBytes(id SpaceID) int { return 2 + (bits.Len64(uint64(id))+7)/8 }

func spaceOf(key string) SpaceID {
	d := decoder{data: asBytes(key)[1:]}
	return SpaceID(d.ordered())
}

// keyRange is the keys from lo up to hi, which is among them only if closed is set.
type keyRange struct {
	lo, hi []byte
	closed bool
}

func prefixRange(prefix []byte) keyRange { return keyRange{lo: prefix, hi: PrefixEnd(prefix)} }

func (r keyRange) contains(key []byte) bool {
	above := bytes.Compare(key, r.hi)
	return bytes.Compare(r.lo, key) <= 0 && (above < 0 || above == 0 && r.closed)
}
