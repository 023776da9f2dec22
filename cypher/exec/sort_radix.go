package exec

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/settdb/sett/cypher/value"
)

// radix spells the values of some kinds as digits. Of two values that agree in their earlier digits, the one with the
// lower digit sorts first in ORDER BY.
type radix struct {
	digit func(v value.Value, depth int) uint64
	// tie says what is known of the values that agree with v up to and including the digit at depth. It is nil if they are equal.
	tie func(v value.Value, depth int) tie
}

type tie uint8

const (
	equalValues tie = iota
	moreDigits
	needsComparison
)

const signBit = 1 << 63

var (
	integerRadix = radix{func(v value.Value, _ int) uint64 { return uint64(v.Int()) ^ signBit }, nil}
	entityRadix  = radix{func(v value.Value, _ int) uint64 { return uint64(v.ID()) }, nil}
	boolRadix    = radix{boolDigit, nil}
	numberRadix  = radix{numberDigit, numberTie}
	stringRadix  = radix{stringDigit, stringTie}
	instantRadix = radix{func(v value.Value, _ int) uint64 { return uint64(v.Time().Unix()) ^ signBit }, instantTie}
)

// radixOf returns the radix for values of the given kinds, or nil if they can only be compared.
func radixOf(kinds kindSet) *radix {
	switch kinds {
	case 1 << value.KindInt:
		return &integerRadix
	case 1 << value.KindFloat, 1<<value.KindFloat | 1<<value.KindInt:
		return &numberRadix
	case 1 << value.KindString:
		return &stringRadix
	case 1 << value.KindNode, 1 << value.KindRelationship:
		return &entityRadix
	case 1 << value.KindBool:
		return &boolRadix
	case 1 << value.KindDate, 1 << value.KindDateTime, 1 << value.KindLocalDateTime:
		return &instantRadix
	default:
		return nil
	}
}

// tieOf is tie for a row of a column. It spares the wait for the value where it can.
func (r *radix) tieOf(column *packedColumn, row int32, depth int) tie {
	if r.tie == nil {
		return equalValues
	}
	return r.tie(column.at(row), depth)
}

func boolDigit(v value.Value, _ int) uint64 {
	if v.Bool() {
		return 1
	}
	return 0
}

func numberDigit(v value.Value, _ int) uint64 {
	switch f := v.Float(); {
	case math.IsNaN(f):
		return math.MaxUint64
	case f < 0:
		return ^math.Float64bits(f)
	default:
		return math.Float64bits(f) | signBit // which also makes one digit of both zeros
	}
}

// numberTie allows for the integers that round to one float.
func numberTie(v value.Value, _ int) tie {
	if math.Abs(v.Float()) < 1<<53 {
		return equalValues
	}
	return needsComparison
}

// digitBytes is how many bytes of a string one digit holds. Its last byte says how many are left, up to one more than those.
const digitBytes = 7

func stringDigit(v value.Value, depth int) uint64 {
	var digit [digitBytes + 1]byte
	rest := v.Text()[depth*digitBytes:]
	copy(digit[:], rest)
	digit[digitBytes] = byte(min(len(rest), digitBytes+1))
	return binary.BigEndian.Uint64(digit[:])
}

func stringTie(v value.Value, depth int) tie {
	switch {
	case len(v.Text()) <= (depth+1)*digitBytes:
		return equalValues
	case depth+1 < mostStringDigits():
		return moreDigits
	default:
		return needsComparison
	}
}

// instantTie allows for parts of a second, and zones.
func instantTie(v value.Value, _ int) tie {
	if v.Kind() == value.KindDate {
		return equalValues
	}
	return needsComparison
}

// sortDigits sorts digits, and moves rows with them. It is stable. The spare slices are at least as long.
func sortDigits(digits []uint64, rows []int32, spareDigits []uint64, spareRows []int32) {
	if len(digits) <= mostInserted() {
		insertionSort(digits, rows)
		return
	}
	var differing uint64
	for _, d := range digits {
		differing |= d ^ digits[0]
	}
	if len(digits) > mostSortedInCache() && differing > math.MaxUint8 {
		splitAndSort(digits, rows, spareDigits, spareRows, bits.Len64(differing)-8)
		return
	}
	from, to := digits, spareDigits[:len(digits)]
	fromRows, toRows := rows, spareRows[:len(rows)]
	for shift := 0; shift < 64; shift += 8 {
		if byte(differing>>shift) != 0 {
			distribute(from, fromRows, to, toRows, shift)
			from, to = to, from
			fromRows, toRows = toRows, fromRows
		}
	}
	if &from[0] != &digits[0] {
		copy(digits, from)
		copy(rows, fromRows)
	}
}

// splitAndSort is sortDigits for more digits than the processor's cache holds. It splits them by their highest byte that
// differs, which is at shift, so that the passes over each share find it in the cache.
func splitAndSort(digits []uint64, rows []int32, spareDigits []uint64, spareRows []int32, shift int) {
	distribute(digits, rows, spareDigits, spareRows, shift)
	copy(digits, spareDigits)
	copy(rows, spareRows)
	for start, end := 0, 0; start < len(digits); start = end {
		for end < len(digits) && digits[end]>>shift == digits[start]>>shift {
			end++
		}
		sortDigits(digits[start:end], rows[start:end], spareDigits, spareRows)
	}
}

// distribute copies digits and their rows in the order of one of their bytes.
func distribute(from []uint64, fromRows []int32, to []uint64, toRows []int32, shift int) {
	var next [256]int32
	for _, d := range from {
		next[byte(d>>shift)]++
	}
	start := int32(0)
	for b, count := range next {
		next[b] = start
		start += count
	}
	for i, d := range from {
		at := &next[byte(d>>shift)]
		to[*at], toRows[*at] = d, fromRows[i]
		*at++
	}
}

func insertionSort(digits []uint64, rows []int32) {
	for i, d := range digits {
		row, at := rows[i], i
		for ; at > 0 && digits[at-1] > d; at-- {
			digits[at], rows[at] = digits[at-1], rows[at-1]
		}
		digits[at], rows[at] = d, row
	}
}
