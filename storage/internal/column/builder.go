package column

import (
	"iter"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/bitpack"
	"github.com/settdb/sett/storage/internal/codec"
)

// pieceBytes is how many bytes of stored values make a piece. Numbers never reach it.
func pieceBytes() int { return invariants.Size("column.pieceBytes", 1, 64<<10) }

// Builder collects the values of one column. The zero Builder is empty.
type Builder struct {
	slots []uint16
	ends  []int // where each value ends in data
	data  []byte
}

// Piece is an encoded column, with its first and last slot and its number of values.
type Piece struct {
	First, Last, Count int
	Data               []byte
}

// Add takes a copy of the stored form of a value. Slots ascend.
func (b *Builder) Add(slot int, stored []byte) {
	b.data = append(b.data, stored...)
	b.slots = append(b.slots, uint16(slot))
	b.ends = append(b.ends, len(b.data))
}

// Len returns how many values there are.
func (b *Builder) Len() int { return len(b.slots) }

// Reset empties the builder, and keeps its memory.
func (b *Builder) Reset() { *b = Builder{slots: b.slots[:0], ends: b.ends[:0], data: b.data[:0]} }

// At returns the slot and the stored form of the value that was added at an index.
func (b *Builder) At(i int) (slot int, stored []byte) {
	return int(b.slots[i]), b.data[b.start(i):b.ends[i]]
}

func (b *Builder) start(i int) int {
	if i == 0 {
		return 0
	}
	return b.ends[i-1]
}

// Pieces encodes the column. Equal values give equal bytes.
func (b *Builder) Pieces() iter.Seq[Piece] {
	return func(yield func(Piece) bool) {
		for from, to := 0, 0; from < b.Len(); from = to {
			to = from + 1
			for to < b.Len() && b.ends[to]-b.start(from) <= pieceBytes() {
				to++
			}
			if !yield(newPiece(b.slots[from:to], b.encode(from, to))) {
				return
			}
		}
	}
}

func newPiece(slots []uint16, data []byte) Piece {
	return Piece{First: int(slots[0]), Last: int(slots[len(slots)-1]), Count: len(slots), Data: data}
}

// Integers encodes a column in which slots[i] has the integer numbers[i]. It may overwrite numbers.
func Integers(slots []uint16, numbers []uint64) Piece {
	return newPiece(slots, encodeNumbers(slots, codec.IntScale, numbers))
}

func (b *Builder) encode(from, to int) []byte {
	slots := b.slots[from:to]
	if scale, onScale, ok := b.onOneScale(from, to); ok {
		return encodeNumbers(slots, scale, onScale)
	}
	entries := make([][]byte, len(slots))
	for i := range entries {
		_, stored := b.At(from + i)
		text, isText := codec.TextOf(stored)
		if !isText {
			for i := range entries {
				_, entries[i] = b.At(from + i)
			}
			return encodeEntries(slots, values, entries)
		}
		entries[i] = text
	}
	return encodeEntries(slots, plainStrings, entries)
}

func (b *Builder) onOneScale(from, to int) (scale codec.Scale, onScale []uint64, ok bool) {
	for i := from; i < to; i++ {
		_, stored := b.At(i)
		own, n, ok := codec.OnScale(stored)
		if !ok || i > from && own != scale {
			return scale, nil, false
		}
		if i == from {
			scale = own
			onScale = make([]uint64, 0, to-from)
		}
		onScale = append(onScale, uint64(n))
	}
	return scale, onScale, true
}

func encodeNumbers(slots []uint16, scale codec.Scale, onScale []uint64) []byte {
	unit := commonUnit(onScale)
	if unit > 1 {
		for i, n := range onScale {
			onScale[i] = uint64(int64(n) / unit)
		}
	}
	data := bitpack.AppendSlots([]byte{byte(numbers)}, slots)
	data = scale.Append(data)
	data = codec.AppendUint(data, uint64(unit))
	return bitpack.AppendInts(data, onScale)
}

// commonUnit returns the greatest power of a thousand, up to a second in nanoseconds, that divides all the numbers.
func commonUnit(onScale []uint64) int64 {
	unit := int64(1e9)
	for i := 0; i < len(onScale) && unit > 1; i++ {
		for int64(onScale[i])%unit != 0 {
			unit /= 1000
		}
	}
	return unit
}

// encodeEntries takes the form that has no codes. The one after it has.
func encodeEntries(slots []uint16, plain form, entries [][]byte) []byte {
	data := bitpack.AppendSlots([]byte{byte(plain)}, slots)
	if distinct, codes := dictionary(entries); codes != nil {
		data[0]++
		data = codec.AppendUint(data, len(distinct))
		data = bitpack.AppendInts(data, codes)
		entries = distinct
	}
	offsets := make([]uint64, len(entries)+1)
	for i, entry := range entries {
		offsets[i+1] = offsets[i] + uint64(len(entry))
	}
	data = bitpack.AppendInts(data, offsets)
	for _, entry := range entries {
		data = append(data, entry...)
	}
	return data
}

// dictionary returns the distinct entries and the code of each entry, or nil if over half are distinct.
func dictionary(entries [][]byte) (distinct [][]byte, codes []uint64) {
	known := map[string]uint64{}
	codes = make([]uint64, len(entries))
	for i, entry := range entries {
		code, found := known[string(entry)]
		if !found {
			if 2*(len(distinct)+1) > len(entries) {
				return nil, nil
			}
			code = uint64(len(distinct))
			known[codec.AsString(entry)] = code
			distinct = append(distinct, entry)
		}
		codes[i] = code
	}
	return distinct, codes
}
