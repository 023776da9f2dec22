package bitpack

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/settdb/sett/storage/internal/codec"
)

// Ints is an array of integers. Entry i is base + slope*i + the i-th field of width bits, modulo 2^64. So integers
// that are all the same, or that count up evenly, take no room.
type Ints struct {
	fields      []byte // padded, so that eight bytes can be read at the start of any field
	width, mask uint64
	base, slope uint64
}

// widestField is the most bits that eight bytes are sure to hold from any bit on. Wider fields take all 64.
const widestField = 56

var noFields [8]byte

// At returns entry i. It must stay small enough to be inlined.
func (p *Ints) At(i int) uint64 {
	bit := uint64(i) * p.width
	return p.base + p.slope*uint64(i) + binary.LittleEndian.Uint64(p.fields[bit/8:])>>(bit%8)&p.mask
}

// Unpack fills dst with the entries from index first on.
func Unpack[T ~uint64](dst []T, p *Ints, first int) {
	fields, width := p.fields, p.width
	mask, slope := p.mask, p.slope
	bit := uint64(first) * width
	line := p.base + slope*uint64(first)
	for i := range dst {
		dst[i] = T(line + binary.LittleEndian.Uint64(fields[bit/8:])>>(bit%8)&mask)
		bit += width
		line += slope
	}
}

// AppendInts appends the stored form of values, without their number.
func AppendInts[T ~uint64](b []byte, values []T) []byte {
	best := fit(values, 0)
	if n := len(values); n > 2 && best.width > 0 {
		slope := int64(values[n-1]-values[0]) / int64(n-1)
		if sloped := fit(values, uint64(slope)); sloped.width < best.width {
			best = sloped
		}
	}
	b = append(b, byte(best.width))
	b = binary.AppendVarint(b, int64(best.base))
	b = binary.AppendVarint(b, int64(best.slope))
	if best.width == 0 {
		return b
	}
	start := len(b)
	b = append(b, make([]byte, fieldBytes(len(values), best.width))...)
	for i, v := range values {
		bit := uint64(i) * best.width
		word := b[start+int(bit/8):]
		field := uint64(v) - best.base - best.slope*uint64(i)
		binary.LittleEndian.PutUint64(word, binary.LittleEndian.Uint64(word)|field<<(bit%8))
	}
	return b
}

// fit returns the base and the width that values need with a slope.
func fit[T ~uint64](values []T, slope uint64) Ints {
	if len(values) == 0 {
		return Ints{}
	}
	least, greatest := int64(math.MaxInt64), int64(math.MinInt64)
	for i, v := range values {
		rest := int64(uint64(v) - slope*uint64(i))
		least = min(least, rest)
		greatest = max(greatest, rest)
	}
	width := uint64(bits.Len64(uint64(greatest - least)))
	if width > widestField {
		width = 64
	}
	return Ints{width: width, base: uint64(least), slope: slope}
}

func fieldBytes(n int, width uint64) int { return (n-1)*int(width)/8 + 8 }

// DecodeInts reads what AppendInts wrote for n values.
func DecodeInts(d *codec.Decoder, n int) Ints {
	p := Ints{fields: noFields[:], width: uint64(d.Byte()), base: uint64(d.Varint()), slope: uint64(d.Varint())}
	if p.width > widestField && p.width != 64 || p.width > 0 && n == 0 {
		d.Fail()
	}
	if p.width > 0 && !d.Failed() {
		p.fields = d.Take(fieldBytes(n, p.width))
		p.mask = 1<<p.width - 1
	}
	if d.Failed() {
		return Ints{fields: noFields[:]}
	}
	return p
}

// Constant reports whether all entries are the same. It may say false although they are.
func (p *Ints) Constant() bool { return p.width == 0 && p.slope == 0 }

// AllBelow reports whether each of the first n entries is less than limit.
func (p *Ints) AllBelow(n int, limit uint64) bool {
	if p.Constant() {
		n = min(n, 1)
	}
	var buffer [checkedAtOnce]uint64
	for first := 0; first < n; first += len(buffer) {
		some := buffer[:min(len(buffer), n-first)]
		Unpack(some, p, first)
		if slices.Max(some) >= limit {
			return false
		}
	}
	return true
}

// checkedAtOnce is how many entries a check unpacks at a time, which is quicker than reading each.
const checkedAtOnce = 256

// AreOffsets reports whether the first n+1 entries go from 0 to end, and never back.
func (p *Ints) AreOffsets(n int, end uint64) bool {
	if p.width == 0 {
		overflow, last := bits.Mul64(p.slope, uint64(n))
		return p.base == 0 && overflow == 0 && last == end
	}
	var buffer [checkedAtOnce]uint64
	var last uint64
	for first := 0; first <= n; first += len(buffer) {
		some := buffer[:min(len(buffer), n+1-first)]
		Unpack(some, p, first)
		for _, next := range some {
			if next < last {
				return false
			}
			last = next
		}
	}
	return p.At(0) == 0 && last == end
}
