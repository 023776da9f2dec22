package changeset

import (
	"math"

	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/packed"
	"github.com/settdb/sett/storage/internal/segment"
)

// FormatStep is a step from format 1 to format 2. The numbers are part of the format.
type FormatStep uint8

// The steps.
const (
	NoStep FormatStep = iota
	// BeginSegments makes later commits write segments. The rest of its own change set is still written in format 1.
	BeginSegments
	// EndMigration says that every segment has replaced its keys of format 1.
	EndMigration
)

// Physical is the part of a change set that speaks of segments and runs, and not of records and keys. Merges, bulk loads and the
// migration make it. Replicas of format 2 hold the same segments, so it means the same on each.
type Physical struct {
	Step FormatStep
	Bits uint8 // of the segments that BeginSegments begins

	Segments []Segment
	Members  []Members
	Runs     []packed.Change
	// Raw is keys outside the spaces, and keys in spaces that no transaction reads: parts, and deltas to delete.
	Raw []Key
}

// Segment gives a segment a new base, a delta that was made beforehand, or both.
type Segment struct {
	ID     segment.ID
	Header []byte // encoded; empty if the base stays
	Delta  []byte // the body; empty if there is none
	// Added is the weight of that delta, and Merged that of the deltas which the new base holds.
	Added, Merged segment.Weight
	// Migrated says that the base replaces keys of format 1.
	Migrated bool
}

// Creates reports whether the commit creates all the records of the base.
func (s *Segment) Creates() bool { return s.ID.Kind != segment.Edges && len(s.Delta) > 0 }

// Members adds the entities of a bulk load to one chunk of a label or type.
type Members struct {
	Set    idset.ID
	Chunk  uint64
	Bitmap []byte // encoded
}

// Put adds to Raw. It implements kv.Writer.
func (p *Physical) Put(key, value []byte) {
	p.Raw = append(p.Raw, Key{Key: codec.AsString(key), Value: value})
}

func (p *Physical) empty() bool {
	return p.Step == NoStep && len(p.Segments)+len(p.Members)+len(p.Runs)+len(p.Raw) == 0
}

func (p *Physical) add(more *Physical) {
	if more.Step != NoStep {
		p.Step, p.Bits = more.Step, more.Bits
	}
	p.Segments = append(p.Segments, more.Segments...)
	p.Members = append(p.Members, more.Members...)
	p.Runs = append(p.Runs, more.Runs...)
	p.Raw = append(p.Raw, more.Raw...)
}

func (p *Physical) size() (n int64) {
	for i := range p.Segments {
		n += 2*kv.PairOverhead + int64(len(p.Segments[i].Header)+len(p.Segments[i].Delta))
	}
	for _, m := range p.Members {
		n += kv.PairOverhead + int64(len(m.Bitmap))
	}
	return n + sizeOfKeys(p.Raw)
}

func (p *Physical) appendTo(b []byte) []byte {
	b = append(b, byte(p.Step), p.Bits)
	b = codec.AppendUint(b, len(p.Segments))
	for i := range p.Segments {
		s := &p.Segments[i]
		b = codec.AppendUint(append(b, byte(s.ID.Kind)), s.ID.Number)
		b = codec.AppendBytes(codec.AppendBytes(b, s.Header), s.Delta)
		b = appendWeight(appendWeight(b, s.Added), s.Merged)
		b = codec.AppendBool(b, s.Migrated)
	}
	b = codec.AppendUint(b, len(p.Members))
	for _, m := range p.Members {
		b = codec.AppendUint(codec.AppendUint(b, m.Set), m.Chunk)
		b = codec.AppendBytes(b, m.Bitmap)
	}
	b = codec.AppendUint(b, len(p.Runs))
	for i := range p.Runs {
		b = p.Runs[i].Append(b)
	}
	return appendKeys(b, p.Raw)
}

func appendWeight(b []byte, w segment.Weight) []byte {
	for _, n := range [...]int{w.Keys, w.Changes, w.Bytes} {
		b = codec.AppendUint(b, n)
	}
	return b
}

func decodeWeight(d *codec.Decoder) segment.Weight {
	return segment.Weight{Keys: d.UintBelow(math.MaxInt), Changes: d.UintBelow(math.MaxInt), Bytes: d.UintBelow(math.MaxInt)}
}

func decodePhysical(d *codec.Decoder) Physical {
	p := Physical{Step: FormatStep(d.Below(byte(EndMigration) + 1)), Bits: d.Byte()}
	for n := d.Count(); n > 0 && !d.Failed(); n-- {
		p.Segments = append(p.Segments, Segment{
			ID:     segment.ID{Kind: segment.Kind(d.Below(byte(segment.Kinds))), Number: d.Uvarint()},
			Header: d.Bytes(), Delta: d.Bytes(), Added: decodeWeight(d), Merged: decodeWeight(d), Migrated: d.Bool(),
		})
	}
	for n := d.Count(); n > 0 && !d.Failed(); n-- {
		p.Members = append(p.Members, Members{Set: idset.ID(d.Uvarint()), Chunk: d.Uvarint(), Bitmap: d.Bytes()})
	}
	for n := d.Count(); n > 0 && !d.Failed(); n-- {
		p.Runs = append(p.Runs, packed.DecodeChange(d))
	}
	p.Raw = decodeKeys(d, keys.SpacePrefix, keys.PartPrefix, keys.DeltaPrefix, keys.LargePrefix)
	return p
}
