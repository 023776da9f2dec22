// Package keys lays out the key space of a store, so that one file shows all that is in it. docs/storage.md says
// what the values hold. The layouts never change within a format version.
//
// A key is a letter and then numbers. The numbers are self-delimiting and sort as bytes, so keys sort as their numbers
// do, and any key can be extended by a suffix. No key that this package returns or holds may be changed.
package keys

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/kv"
)

// The first byte of each key. A, B, D, E, N, Q and R are of format 1, which segments replace.
const (
	AdjacencyPrefix = 'A'
	BlockPrefix     = 'B'
	CountsPrefix    = 'C'
	DirectoryPrefix = 'D'
	BacklogPrefix   = 'E'
	LayoutPrefix    = 'F'
	LogPrefix       = 'G'
	HeadPrefix      = 'H'
	IntentPrefix    = 'I'
	SpacePrefix     = 'K'
	SetPrefix       = 'L'
	ChunkPrefix     = 'M'
	NodePrefix      = 'N'
	LargePrefix     = 'P'
	PagePrefix      = 'Q'
	RelPrefix       = 'R'
	HeaderPrefix    = 'S'
	NamePrefix      = 'T'
	PartPrefix      = 'U'
	DeltaPrefix     = 'V'
	RunsPrefix      = 'W'
	LocalPrefix     = 'Z' // state of this store alone, outside change sets and backups
)

// The keys of which there is one.
var (
	Head      = []byte{HeadPrefix}
	Backlog   = []byte{BacklogPrefix}
	Layout    = []byte{LayoutPrefix}
	Intent    = []byte{IntentPrefix}
	Horizon   = []byte{LocalPrefix, 'h'}
	Installed = []byte{LocalPrefix, 'i'}
)

// Committed is all the keys that commits write.
var Committed = kv.Range{Lo: []byte{AdjacencyPrefix}, Hi: []byte{LocalPrefix}}

// BackedUp is all keys but the change log, the head, the intent and local state.
var BackedUp = []kv.Range{
	{Lo: []byte{AdjacencyPrefix}, Hi: []byte{LogPrefix}},
	{Lo: []byte{IntentPrefix + 1}, Hi: []byte{LocalPrefix}},
}

// Numbered returns the key of a prefix and numbers.
func Numbered(prefix byte, numbers ...uint64) []byte {
	key := append(make([]byte, 0, 1+5*len(numbers)), prefix)
	for _, n := range numbers {
		key = codec.AppendOrdered(key, n)
	}
	return key
}

// Numbers returns a decoder of the numbers of a key, which [codec.Decoder.Ordered] reads.
func Numbers(key []byte) codec.Decoder { return codec.NewDecoder(key[1:]) }

// FirstNumber returns the number that follows the prefix of a key.
func FirstNumber(key []byte) uint64 {
	numbers := Numbers(key)
	return numbers.Ordered()
}

// All returns the range of the keys with a prefix.
func All(prefix byte) kv.Range { return kv.PrefixRange([]byte{prefix}) }

// RecordPrefix returns the prefix of the records of nodes, or of relationships.
func RecordPrefix(e graph.Entity) byte {
	if e == graph.Node {
		return NodePrefix
	}
	return RelPrefix
}

// Record is the key of a record that is not in a page.
func Record(e graph.Entity, id graph.ID) []byte { return Numbered(RecordPrefix(e), uint64(id)) }

// Page is the key of a page of records.
func Page(e graph.Entity, number uint64) []byte { return Numbered(PagePrefix, uint64(e), number) }

// Large is the key of a piece of a property that is stored apart from its record.
func Large(e graph.Entity, id graph.ID, key graph.Token, piece uint64) []byte {
	return Numbered(LargePrefix, uint64(e), uint64(id), uint64(key), piece)
}

// Adjacency is the key of the lists of edges at a node.
func Adjacency(node graph.ID) []byte { return Numbered(AdjacencyPrefix, uint64(node)) }

// Directory is the key that names the blocks of a long list of edges.
func Directory(node graph.ID, relType graph.Token, dir graph.Direction) []byte {
	return Numbered(DirectoryPrefix, uint64(node), uint64(relType), uint64(dir))
}

// Block is the key of a block of a long list, which is named by its first edge. The zero between peer and
// relationship is the empty discriminator; one that is not empty sorts after it.
func Block(node graph.ID, relType graph.Token, dir graph.Direction, peer, rel graph.ID) []byte {
	return Numbered(BlockPrefix, uint64(node), uint64(relType), uint64(dir), uint64(peer), 0, uint64(rel))
}

// Tranche is the key of a part of the edges that a commit added to the backlog.
func Tranche(at hlc.Timestamp, part uint64) []byte { return Numbered(BacklogPrefix, uint64(at), part) }

// Set is the key of the members of a label or type.
func Set(e graph.Entity, labelOrType graph.Token) []byte {
	return Numbered(SetPrefix, uint64(e), uint64(labelOrType))
}

// Chunk is the key of one bitmap of a set.
func Chunk(e graph.Entity, labelOrType graph.Token, number uint64) []byte {
	return Numbered(ChunkPrefix, uint64(e), uint64(labelOrType), number)
}

// Counts is the key of the numbers of relationships at a label.
func Counts(label graph.Token) []byte { return Numbered(CountsPrefix, uint64(label)) }

// Name is the key of the name of a token.
func Name(ns graph.Namespace, t graph.Token) []byte {
	return Numbered(NamePrefix, uint64(ns), uint64(t))
}

// Log is the key of a part of a commit's entries in the change log.
func Log(at hlc.Timestamp, part uint64) []byte { return Numbered(LogPrefix, uint64(at), part) }

// Consumer is the key of the position of one who follows the change log.
func Consumer(name string) []byte { return append([]byte{LocalPrefix, 'c'}, name...) }

// SpaceID names a key-value space. Package storage assigns the numbers.
type SpaceID uint64

// InSpace returns the full key of a key in a space.
func InSpace(id SpaceID, key []byte) []byte {
	full := append(make([]byte, 0, 5+len(key)), SpacePrefix)
	full = codec.AppendOrdered(full, uint64(id))
	return append(full, key...)
}

// Runs is the key of the list of a space's runs.
func Runs(id SpaceID) []byte { return Numbered(RunsPrefix, uint64(id)) }

// SpaceOf returns the space of a full key.
func SpaceOf(full string) SpaceID { return SpaceID(FirstNumber(codec.AsBytes(full))) }

// WithinSpace undoes [InSpace] for a key that is known to be of the space id.
func WithinSpace(id SpaceID, full string) []byte {
	return codec.AsBytes(full)[1+codec.OrderedSize(uint64(id)):]
}
