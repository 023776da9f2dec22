package compare

import "github.com/settdb/sett/cypher/value"

// Relation is how one value compares with another under <, <=, > and >=.
type Relation int8

// The outcomes of [Relate].
const (
	Less    Relation = -1
	Same    Relation = 0
	Greater Relation = 1
	// Unordered makes every comparison false. It comes from NaN.
	Unordered Relation = 2
	// Unknown makes every comparison null. It comes from null, or from types that do not compare.
	Unknown Relation = 3
)

// Relate compares a with b. Numbers compare with numbers, and strings, booleans, lists and each kind
// of instant with their own kind.
func Relate(a, b value.Value) Relation {
	ka, kb := a.Kind(), b.Kind()
	if isNumber(ka) && isNumber(kb) {
		if isNaN(a) || isNaN(b) {
			return Unordered
		}
		return Relation(orderNumbers(a, b))
	}
	if ka != kb || !Comparable(ka) {
		return Unknown
	}
	if ka != value.KindList {
		return Relation(Order(a, b))
	}
	for i := range min(a.Len(), b.Len()) {
		if r := Relate(a.At(i), b.At(i)); r != Same {
			return r
		}
	}
	return Relate(value.Int(int64(a.Len())), value.Int(int64(b.Len())))
}

// Comparable reports whether < can be true between two values of kind k.
func Comparable(k value.Kind) bool {
	switch k {
	case value.KindBool, value.KindInt, value.KindFloat, value.KindString, value.KindList, value.KindDate,
		value.KindTime, value.KindLocalTime, value.KindDateTime, value.KindLocalDateTime:
		return true
	default:
		return false
	}
}
