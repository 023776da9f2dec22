package compare

import (
	"hash/maphash"
	"math"
	"math/bits"

	"github.com/settdb/sett/cypher/value"
)

var seed = maphash.MakeSeed()

// Hash returns a number that is the same for [Equivalent] values. It differs between processes, so
// it must not be stored.
func Hash(v value.Value) uint64 {
	switch k := v.Kind(); k {
	case value.KindInt:
		return Mix(1, uint64(v.Int()))
	case value.KindFloat:
		return hashFloat(v.Float())
	case value.KindString:
		return maphash.String(seed, v.Text())
	case value.KindBytes:
		return maphash.Bytes(seed, v.Bytes())
	case value.KindNode, value.KindRelationship:
		return Mix(uint64(k), uint64(v.ID()))
	case value.KindList:
		h := uint64(k)
		for i := range v.Len() {
			h = Mix(h, Hash(v.At(i)))
		}
		return h
	case value.KindPath:
		return Hash(value.List(v.Path()...))
	case value.KindMap:
		h := uint64(k)
		for i, key := range v.Keys() {
			h = Mix(Mix(h, maphash.String(seed, key)), Hash(v.Values()[i]))
		}
		return h
	case value.KindPoint:
		return Mix(hashFloat(v.Point().X), hashFloat(v.Point().Y))
	case value.KindDuration:
		return maphash.Comparable(seed, v.Duration())
	case value.KindNull, value.KindBool:
		return maphash.Comparable(seed, [2]bool{v.IsNull(), v.Bool()})
	default:
		return Mix(uint64(v.Time().Unix()), uint64(v.Time().Nanosecond()))
	}
}

func hashFloat(f float64) uint64 {
	switch {
	case f != f:
		return 2
	case f == math.Trunc(f) && f >= -(1<<63) && f < 1<<63:
		return Mix(1, uint64(int64(f)))
	default:
		return Mix(2, math.Float64bits(f))
	}
}

// Mix folds x into the hash h.
func Mix(h, x uint64) uint64 {
	hi, lo := bits.Mul64(bits.RotateLeft64(h, 29)*0xA0761D6478BD642F^x^0xE7037ED1A0B428DB, 0x9E3779B97F4A7C15)
	return hi ^ lo
}
