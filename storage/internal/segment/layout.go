package segment

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/datadir"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// Format is the newest format that this release reads and writes.
const Format = datadir.NewestFormat

// maxBits makes segments of bitpack.MaxSlots ids.
const maxBits = 12

// Layout says how a store keeps its graph, from some commit on.
type Layout struct {
	// Format is 1 or 2. In format 1 there are no segments on disk, and no key for the layout.
	Format int
	// Bits is the logarithm of the number of ids in a segment.
	Bits uint8
	// Since is the commit that began format 2.
	Since hlc.Timestamp
	// Unmigrated holds, by graph.Entity, the id below which a segment that has no header has its base in keys of format 1. Those have not changed after
	// Since. Both are zero once the migration has ended.
	Unmigrated [2]uint64
}

// NewLayout returns the layout of a new store in a format.
func NewLayout(format int) Layout {
	return Layout{Format: format, Bits: uint8(invariants.Size("segment.bits", 2, maxBits))}
}

// Number returns the number of the segments that an id is in.
func (l Layout) Number(id graph.ID) uint64 { return uint64(id) >> l.Bits }

// Slot returns an id's place in its segment.
func (l Layout) Slot(id graph.ID) int { return int(id & (1<<l.Bits - 1)) }

// IDs returns the first id of a segment, and the first of the next.
func (l Layout) IDs(number uint64) (first, end graph.ID) {
	return graph.ID(number << l.Bits), graph.ID((number + 1) << l.Bits)
}

// Count returns how many segments the ids below end are in.
func (l Layout) Count(end uint64) uint64 { return (end + 1<<l.Bits - 1) >> l.Bits }

// Migrating reports whether format 2 has begun, and keys of format 1 may be left.
func (l Layout) Migrating() bool { return l.Unmigrated != [2]uint64{} }

// MayBeUnmigrated reports whether a segment has its base in keys of format 1, unless it has a header.
func (l Layout) MayBeUnmigrated(id ID) bool {
	return l.Format == 1 || id.Number < l.Count(l.Unmigrated[id.Kind.Entity()])
}

// Encode returns the value of the layout's key.
func (l Layout) Encode() (b []byte) {
	for _, n := range [...]uint64{uint64(l.Format), uint64(l.Bits), uint64(l.Since), l.Unmigrated[0], l.Unmigrated[1]} {
		b = codec.AppendUint(b, n)
	}
	return b
}

// DecodeLayout reads what Encode returned.
func DecodeLayout(data []byte) (Layout, error) {
	d := codec.NewDecoder(data)
	l := Layout{
		Format: d.UintBelow(Format + 1), Bits: uint8(d.UintBelow(maxBits + 1)),
		Since: hlc.Timestamp(d.Uvarint()), Unmigrated: [2]uint64{d.Uvarint(), d.Uvarint()},
	}
	if l.Format < 2 {
		d.Fail()
	}
	return l, d.Finish("the layout of the graph")
}

// ReadLayout returns the layout of a snapshot.
func ReadLayout(disk kv.Snapshot) (Layout, error) {
	data, version, err := disk.Get(keys.Layout)
	if err != nil || version == 0 {
		return NewLayout(1), err
	}
	return DecodeLayout(data)
}
