package changeset

import (
	"encoding/binary"
	"fmt"
	"iter"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/names"
	"github.com/settdb/sett/storage/internal/record"
)

// The first byte of an encoded change set is its version. One that has no physical part is of the first, which every release reads.
const (
	firstVersion = 1
	Version      = 2
)

// The flags of a summary.
const (
	flagRelationship = 1 << iota
	flagExisted
	flagExists
	flagLimit
)

// AppendSummary appends the stored form of a summary, which the change log shares.
func (s *Summary) AppendSummary(b []byte) []byte {
	var flags byte
	if s.Entity == graph.Relationship {
		flags |= flagRelationship
	}
	if s.Existed {
		flags |= flagExisted
	}
	if s.Exists {
		flags |= flagExists
	}
	b = append(b, flags)
	b = codec.AppendUint(b, s.ID)
	b = codec.AppendTokens(b, s.Before)
	return codec.AppendTokens(b, s.After)
}

// DecodeSummary reads what AppendSummary wrote.
func DecodeSummary(d *codec.Decoder) Summary {
	flags := d.Below(flagLimit)
	return Summary{
		Entity: graph.Entity(flags & flagRelationship), Existed: flags&flagExisted != 0, Exists: flags&flagExists != 0,
		ID: d.ID(), Before: d.Tokens(), After: d.Tokens(),
	}
}

// Parts encodes the change set in parts of at most size bytes. Equal change sets give equal bytes.
// [Decode] reads the parts' concatenation.
func (cs *ChangeSet) Parts(size int) iter.Seq[[]byte] {
	b := []byte{firstVersion}
	for _, n := range [...]uint64{uint64(cs.Timestamp), cs.NextID[0], cs.NextID[1], cs.NextSpace} {
		b = codec.AppendUint(b, n)
	}
	b = codec.AppendUint(b, len(cs.Names))
	for _, name := range cs.Names {
		b = append(b, byte(name.Namespace))
		b = codec.AppendUint(b, name.Token)
		b = codec.AppendBytes(b, name.Text)
	}
	b = codec.AppendUint(b, len(cs.Entities))
	for i := range cs.Entities {
		b = appendEntity(b, &cs.Entities[i])
	}
	b = codec.AppendUint(b, len(cs.Counts))
	for _, d := range cs.Counts {
		b = codec.AppendUint(b, d.Label)
		b = codec.AppendUint(b, d.Type)
		b = binary.AppendVarint(b, d.Out)
		b = binary.AppendVarint(b, d.In)
	}
	b = appendKeys(b, cs.Keys)
	if !cs.empty() {
		b[0] = Version
		b = cs.appendTo(b)
	}
	return slices.Chunk(b, size)
}

func appendKeys(b []byte, writes []Key) []byte {
	b = codec.AppendUint(b, len(writes))
	for _, op := range writes {
		b = codec.AppendBytes(b, op.Key)
		b = codec.AppendBool(b, op.Value != nil)
		b = codec.AppendBytes(b, op.Value)
	}
	return b
}

func appendEntity(b []byte, op *Entity) []byte {
	b = op.AppendSummary(b)
	b = codec.AppendUint(b, op.Start)
	b = codec.AppendUint(b, op.End)
	b = codec.AppendBytes(b, op.Data)
	b = codec.AppendUint(b, len(op.Large))
	for _, w := range op.Large {
		b = codec.AppendUint(b, w.Key)
		b = codec.AppendBool(b, w.Replaces)
		b = codec.AppendBytes(b, w.Data)
	}
	return b
}

// Decode reads a change set from all its parts, in order.
func Decode(parts ...[]byte) (*ChangeSet, error) {
	d := codec.NewDecoder(slices.Concat(parts...))
	version := d.Byte()
	if version < firstVersion || version > Version {
		return nil, fmt.Errorf("storage: a change set has version %d, and this release knows only those up to %d", version, Version)
	}
	cs := &ChangeSet{Timestamp: hlc.Timestamp(d.Uvarint()), NextID: [2]uint64{d.Uvarint(), d.Uvarint()}, NextSpace: d.Uvarint()}
	for n := d.Count(); n > 0 && !d.Failed(); n-- {
		cs.Names = append(cs.Names, names.Name{Namespace: graph.Namespace(d.Below(names.Namespaces)), Token: d.Token(), Text: d.Text()})
	}
	for n := d.Count(); n > 0 && !d.Failed(); n-- {
		cs.Entities = append(cs.Entities, decodeEntity(&d))
	}
	for n := d.Count(); n > 0 && !d.Failed(); n-- {
		key := counts.Key{Label: d.Token(), Type: d.Token()}
		degree := counts.Degree{Out: d.Varint(), In: d.Varint()}
		cs.Counts = append(cs.Counts, counts.Delta{Key: key, Degree: degree})
	}
	cs.Keys = decodeKeys(&d, keys.SpacePrefix)
	if version > firstVersion {
		cs.Physical = decodePhysical(&d)
	}
	if err := d.Finish("a change set"); err != nil {
		return nil, err
	}
	return cs, nil
}

func decodeEntity(d *codec.Decoder) Entity {
	op := Entity{Summary: DecodeSummary(d), Start: d.ID(), End: d.ID()}
	data := d.Bytes()
	if op.Exists {
		op.Data = data
	}
	for n := d.Count(); n > 0 && !d.Failed(); n-- {
		op.Large = append(op.Large, record.LargeWrite{Key: d.Token(), Replaces: d.Bool(), Data: d.Bytes()})
	}
	if op.Entity == graph.Relationship && (op.Existed != (len(op.Before) == 1) || op.Exists != (len(op.After) == 1)) {
		d.Fail()
	}
	return op
}

// decodeKeys reads keys that must each start with one of some prefixes.
func decodeKeys(d *codec.Decoder, prefixes ...byte) (writes []Key) {
	for n := d.Count(); n > 0 && !d.Failed(); n-- {
		op := Key{Key: d.Text()}
		present := d.Bool()
		data := d.Bytes()
		if present {
			op.Value = data
		}
		if len(op.Key) < 2 || !slices.Contains(prefixes, op.Key[0]) {
			d.Fail()
		}
		writes = append(writes, op)
	}
	return writes
}
