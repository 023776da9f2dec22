package segment

import (
	"cmp"
	"encoding/binary"
	"hash/crc32"
	"math"
	"slices"
	"unsafe"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/bitpack"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/csr"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// Header is one version of the base of a segment. The zero Header is an empty base.
type Header struct {
	// Through is the last commit that the base holds. The segment's deltas are those after it.
	Through hlc.Timestamp
	// NextSerial is above that of every part which the segment has ever had.
	NextSerial uint64
	// Shapes is what [DecodeShapes] reads. A segment of edges has none.
	Shapes []byte
	// Parts ascend by key, direction and first entry.
	Parts []Part
}

// Part describes a piece of a column, or a page of edges, and says where it is.
type Part struct {
	Key graph.Token     // of the column, or the type of the edges
	Dir graph.Direction // zero for a column
	// First is the first entry. That of a column has no edge.
	First       csr.Entry
	Last, Count int // the last slot, and the number of entries

	// Inline is the content of a part that has no key of its own. The rest is of one that has.
	Inline []byte
	Space  keys.SpaceID
	Serial uint64
	Size   int
	Sum    uint32
}

// CompareList orders the column or list of a part against another.
func (p *Part) CompareList(key graph.Token, dir graph.Direction) int {
	if p.Key != key {
		return cmp.Compare(p.Key, key)
	}
	return cmp.Compare(p.Dir, dir)
}

func compareParts(a, b Part) int {
	return cmp.Or(a.CompareList(b.Key, b.Dir), a.First.Compare(b.First))
}

// StoredKey returns the key of a part of the segment id, or nil if it is inline.
func (p *Part) StoredKey(id ID) []byte {
	if p.Inline != nil {
		return nil
	}
	return id.partKey(p.Space, p.Serial)
}

// Read returns the content of a part of the segment id.
func (p *Part) Read(disk kv.Snapshot, id ID) ([]byte, error) {
	if p.Inline != nil {
		return p.Inline, nil
	}
	data, version, err := disk.Get(p.StoredKey(id))
	switch {
	case err != nil:
		return nil, err
	case version == 0:
		return nil, p.damaged(id, "is missing")
	case len(data) != p.Size || codec.Checksum(data) != p.Sum:
		return nil, p.damaged(id, "fails its checksum")
	default:
		return data, nil
	}
}

// Decodable is a column or a page.
type Decodable interface{ Decode(data []byte) bool }

// ReadInto reads a part of the segment id and decodes it. It returns how many bytes that keeps in memory beyond the header's.
func (p *Part) ReadInto(into Decodable, disk kv.Snapshot, id ID) (int64, error) {
	data, err := p.Read(disk, id)
	switch {
	case err != nil:
		return 0, err
	case !into.Decode(data):
		return 0, p.damaged(id, "cannot be decoded")
	case p.Inline != nil:
		return 0, nil
	default:
		return int64(cap(data)), nil
	}
}

func (p *Part) damaged(id ID, fault string) error {
	if id.Kind == Edges {
		return id.Damaged("a page", fault)
	}
	return id.Damaged("a column", fault)
}

// Entries returns the number of edges in the base, or the number of slots up to its last record.
func (h *Header) Entries() (n int) {
	if len(h.Shapes) > 0 {
		d := codec.NewDecoder(h.Shapes)
		return d.UintBelow(bitpack.MaxSlots + 1)
	}
	for i := range h.Parts {
		n += h.Parts[i].Count
	}
	return n
}

// StoredBytes returns the size of the base on disk.
func (h *Header) StoredBytes() int {
	n := len(h.Shapes)
	for i := range h.Parts {
		n += h.Parts[i].Size + len(h.Parts[i].Inline)
	}
	return n
}

// Bytes returns the memory that the header takes.
func (h *Header) Bytes() int64 {
	const storedPart = 32
	n := len(h.Shapes) + cap(h.Parts)*int(unsafe.Sizeof(Part{})+storedPart)
	for i := range h.Parts {
		n += cap(h.Parts[i].Inline)
	}
	return int64(n)
}

// Encode returns the value of the header's key.
func (h *Header) Encode(id ID) []byte {
	b := codec.AppendUint(nil, h.Through)
	b = codec.AppendUint(b, h.NextSerial)
	b = codec.AppendBytes(b, h.Shapes)
	return codec.Seal(id.HeaderKey(), appendParts(b, h.Parts))
}

func appendParts(b []byte, parts []Part) []byte {
	b = codec.AppendUint(b, len(parts))
	for i := range parts {
		p := &parts[i]
		b = append(codec.AppendUint(b, p.Key), byte(p.Dir))
		for _, n := range [...]int{p.First.Slot, p.Last, p.Count} {
			b = codec.AppendUint(b, n)
		}
		if p.Dir != 0 {
			b = codec.AppendUint(b, p.First.Peer)
			b = codec.AppendUint(b, p.First.Rel)
		}
		b = codec.AppendBytes(b, p.Inline)
		if p.Inline == nil {
			for _, n := range [...]uint64{uint64(p.Space), p.Serial, uint64(p.Size)} {
				b = codec.AppendUint(b, n)
			}
			b = binary.LittleEndian.AppendUint32(b, p.Sum)
		}
	}
	return b
}

// DecodeHeader reads what Encode returned. The header shares data.
func DecodeHeader(id ID, data []byte) (*Header, error) {
	body, sound := codec.Unseal(id.HeaderKey(), data)
	if !sound {
		return nil, id.Damaged("the header", "fails its checksum")
	}
	d := codec.NewDecoder(body)
	h := &Header{Through: hlc.Timestamp(d.Uvarint()), NextSerial: d.Uvarint(), Shapes: d.Bytes(), Parts: decodeParts(&d)}
	if !d.Done() || !slices.IsSortedFunc(h.Parts, compareParts) {
		return nil, id.Damaged("the header", "cannot be decoded")
	}
	return h, nil
}

func decodeParts(d *codec.Decoder) []Part {
	parts := make([]Part, d.Count())
	for i := range parts {
		p := &parts[i]
		p.Key = d.Token()
		p.Dir = graph.Direction(d.Below(byte(graph.Both)))
		p.First.Slot = d.UintBelow(bitpack.MaxSlots)
		p.Last = d.UintBelow(bitpack.MaxSlots)
		p.Count = d.UintBelow(math.MaxInt32)
		if p.Dir != 0 {
			p.First.Edge = adjacency.Edge{Peer: d.ID(), Rel: d.ID()}
		}
		if inline := d.Bytes(); len(inline) > 0 {
			p.Inline = inline
			continue
		}
		p.Space = keys.SpaceID(d.Uvarint())
		p.Serial = d.Uvarint()
		p.Size = d.UintBelow(math.MaxInt32)
		if sum := d.Take(crc32.Size); sum != nil {
			p.Sum = binary.LittleEndian.Uint32(sum)
		}
	}
	return parts
}
