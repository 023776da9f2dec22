package compare

import (
	"bytes"
	"cmp"
	"math/big"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/value"
)

// ranks puts the kinds in ascending order. Integers and floats share a rank.
var ranks = [...]uint8{
	value.KindMap: 1, value.KindNode: 2, value.KindRelationship: 3, value.KindList: 4, value.KindPath: 5,
	value.KindBytes: 6, value.KindPoint: 7, value.KindDateTime: 8, value.KindLocalDateTime: 9,
	value.KindDate: 10, value.KindTime: 11, value.KindLocalTime: 12, value.KindDuration: 13,
	value.KindString: 14, value.KindBool: 15, value.KindInt: 16, value.KindFloat: 16, value.KindNull: 17,
}

// Order returns -1, 0 or 1 as a sorts before, with or after b in ORDER BY. NaN sorts after every other
// number, and null after everything. Strings sort by code point.
func Order(a, b value.Value) int {
	ka, kb := a.Kind(), b.Kind()
	if ranks[ka] != ranks[kb] {
		return cmp.Compare(ranks[ka], ranks[kb])
	}
	switch ka {
	case value.KindNull:
		return 0
	case value.KindInt, value.KindFloat:
		return orderNumbers(a, b)
	case value.KindString:
		return strings.Compare(a.Text(), b.Text())
	case value.KindBool:
		return orderBools(a.Bool(), b.Bool())
	case value.KindBytes:
		return bytes.Compare(a.Bytes(), b.Bytes())
	case value.KindNode, value.KindRelationship:
		return cmp.Compare(a.ID(), b.ID())
	case value.KindList:
		return orderLists(a, b)
	case value.KindPath:
		return slices.CompareFunc(a.Path(), b.Path(), Order)
	case value.KindMap:
		if c := cmp.Or(cmp.Compare(a.Len(), b.Len()), slices.Compare(a.Keys(), b.Keys())); c != 0 {
			return c
		}
		return slices.CompareFunc(a.Values(), b.Values(), Order)
	case value.KindPoint:
		p, q := a.Point(), b.Point()
		return cmp.Or(cmp.Compare(p.SRID, q.SRID), cmp.Compare(p.X, q.X), cmp.Compare(p.Y, q.Y), cmp.Compare(p.Z, q.Z))
	case value.KindDuration:
		return orderDurations(a.Duration(), b.Duration())
	default:
		return orderInstants(a, b)
	}
}

func orderBools(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	default:
		return 1
	}
}

// orderNumbers is exact: it does not round an integer beyond 2^53 to a float.
func orderNumbers(a, b value.Value) int {
	aInt, bInt := a.Kind() == value.KindInt, b.Kind() == value.KindInt
	if aInt && bInt {
		return cmp.Compare(a.Int(), b.Int())
	}
	f, g := a.Float(), b.Float()
	switch {
	case f < g:
		return -1
	case f > g:
		return 1
	case f != g:
		return orderBools(isNaN(a), isNaN(b))
	case aInt:
		return orderRounded(a.Int(), g)
	case bInt:
		return -orderRounded(b.Int(), f)
	default:
		return 0
	}
}

// orderRounded compares i with the float that it rounds to.
func orderRounded(i int64, f float64) int {
	if f >= 1<<63 {
		return -1
	}
	return cmp.Compare(i, int64(f))
}

func orderLists(a, b value.Value) int {
	for i := range min(a.Len(), b.Len()) {
		if c := Order(a.At(i), b.At(i)); c != 0 {
			return c
		}
	}
	return cmp.Compare(a.Len(), b.Len())
}

// orderInstants sorts by the point in time, then by offset from west to east, then by the zone's name.
func orderInstants(a, b value.Value) int {
	s, t := a.Time(), b.Time()
	if c := s.Compare(t); c != 0 {
		return c
	}
	_, sOffset := s.Zone()
	_, tOffset := t.Zone()
	return cmp.Or(cmp.Compare(sOffset, tOffset), strings.Compare(a.ZoneName(), b.ZoneName()))
}

// orderDurations sorts by average length, then by the parts, so that only equal durations tie.
func orderDurations(a, b value.Duration) int {
	return cmp.Or(averageSeconds(a).Cmp(averageSeconds(b)), cmp.Compare(a.Nanos, b.Nanos),
		cmp.Compare(a.Months, b.Months), cmp.Compare(a.Days, b.Days))
}

func averageSeconds(d value.Duration) *big.Int {
	const secondsPerMonth, secondsPerDay = 2_629_746, 86_400
	months, days := big.NewInt(d.Months), big.NewInt(d.Days)
	months.Mul(months, big.NewInt(secondsPerMonth))
	days.Mul(days, big.NewInt(secondsPerDay))
	return months.Add(months.Add(months, days), big.NewInt(d.Seconds))
}
