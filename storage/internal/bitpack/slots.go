package bitpack

import (
	"encoding/binary"
	"iter"
	"math/bits"

	"github.com/settdb/sett/storage/internal/codec"
)

// MaxSlots is the most ids in a segment. A slot is an id's place in its segment.
const MaxSlots = 4096

// Slots is a set of slots that is not empty. It gives each its index in ascending order.
type Slots struct {
	first, span uint // all members are among the span slots from first on
	count       int
	words       []word // nil if every slot of the span is a member
}

// word has a bit for each of 32 slots, and the number of members before them.
type word struct{ bits, before uint32 }

// Len returns the number of members.
func (s *Slots) Len() int { return s.count }

// Bytes returns the memory that the set points at.
func (s *Slots) Bytes() int64 { return 8 * int64(len(s.words)) }

// Index returns the index of a slot, or -1 if it is no member. It must stay small enough to be inlined.
func (s *Slots) Index(slot int) int {
	at := uint(slot) - s.first
	if at >= s.span {
		return -1
	}
	if s.words == nil {
		return int(at)
	}
	w := s.words[at/32]
	upTo := w.bits << (^at % 32)
	if int32(upTo) >= 0 {
		return -1
	}
	return int(w.before) + bits.OnesCount32(upTo) - 1
}

// All lists the index and the slot of each member.
func (s *Slots) All() iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for slot := int(s.first); slot < int(s.first+s.span); slot++ {
			if i := s.Index(slot); i >= 0 && !yield(i, slot) {
				return
			}
		}
	}
}

// isList reports whether a set with gaps is stored as the distances between its members, and not as a bitmap.
func isList(count, span int) bool { return 12*count < span }

// AppendSlots appends the stored form of some ascending slots, of which there is at least one.
func AppendSlots(b []byte, slots []uint16) []byte {
	first := slots[0]
	span := int(slots[len(slots)-1]-first) + 1
	for _, n := range [...]int{int(first), span, len(slots)} {
		b = codec.AppendUint(b, n)
	}
	switch {
	case len(slots) == span:
	case isList(len(slots), span):
		for i := 1; i < len(slots); i++ {
			b = codec.AppendUint(b, int(slots[i]-slots[i-1]))
		}
	default:
		start := len(b)
		b = append(b, make([]byte, (span+31)/32*4)...)
		for _, slot := range slots {
			b[start+int(slot-first)/8] |= 1 << ((slot - first) % 8)
		}
	}
	return b
}

// DecodeSlots reads what AppendSlots wrote.
func DecodeSlots(d *codec.Decoder) Slots {
	first := d.UintBelow(MaxSlots)
	span := d.UintBelow(MaxSlots + 1 - first)
	count := d.UintBelow(span + 1)
	if count == 0 {
		d.Fail()
		return Slots{}
	}
	s := Slots{first: uint(first), span: uint(span), count: count}
	if count == span {
		return s
	}
	s.words = make([]word, (span+31)/32)
	if isList(count, span) {
		s.decodeList(d)
	} else {
		bitmap := d.Take(4 * len(s.words))
		for i := range len(bitmap) / 4 {
			s.words[i].bits = binary.LittleEndian.Uint32(bitmap[4*i:])
		}
	}
	members := 0
	for i := range s.words {
		s.words[i].before = uint32(members)
		members += bits.OnesCount32(s.words[i].bits)
	}
	if members != count || s.Index(first+span-1) != count-1 {
		d.Fail()
		return Slots{}
	}
	return s
}

func (s *Slots) decodeList(d *codec.Decoder) {
	at := 0
	s.words[0].bits = 1
	for range s.count - 1 {
		at += d.UintBelow(int(s.span) - at)
		s.words[at/32].bits |= 1 << (at % 32)
	}
}
