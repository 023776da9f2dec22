// Package compare implements Cypher's four relations between values: equality (=) and comparability
// (<), which can be unknown, and orderability (ORDER BY) and equivalence (DISTINCT), which are total.
// It is not part of the supported API.
package compare

import (
	"bytes"
	"slices"

	"github.com/settdb/sett/cypher/value"
)

// Equal returns a = b: true, false or null.
func Equal(a, b value.Value) value.Value {
	ka, kb := a.Kind(), b.Kind()
	switch {
	case ka == value.KindNull || kb == value.KindNull:
		return value.Null()
	case ka == value.KindInt && kb == value.KindInt:
		return value.Bool(a.Int() == b.Int())
	case isNumber(ka) && isNumber(kb):
		return value.Bool(!isNaN(a) && orderNumbers(a, b) == 0)
	case ka != kb:
		return value.Bool(false)
	}
	switch ka {
	case value.KindString:
		return value.Bool(a.Text() == b.Text())
	case value.KindBytes:
		return value.Bool(bytes.Equal(a.Bytes(), b.Bytes()))
	case value.KindList:
		return equalItems(a, b)
	case value.KindMap:
		if !slices.Equal(a.Keys(), b.Keys()) {
			return value.Bool(false)
		}
		return equalItems(value.List(a.Values()...), value.List(b.Values()...))
	case value.KindPoint:
		return value.Bool(a.Point() == b.Point())
	default:
		return value.Bool(Order(a, b) == 0)
	}
}

func equalItems(a, b value.Value) value.Value {
	if a.Len() != b.Len() {
		return value.Bool(false)
	}
	result := value.Bool(true)
	for i := range a.Len() {
		switch eq := Equal(a.At(i), b.At(i)); {
		case eq.IsNull():
			result = eq
		case !eq.Bool():
			return eq
		}
	}
	return result
}

// Equivalent reports whether DISTINCT treats a and b as one value. Unlike with [Equal], null is
// equivalent to null and NaN to NaN.
func Equivalent(a, b value.Value) bool {
	if a.Kind() == value.KindString && b.Kind() == value.KindString {
		return a.Text() == b.Text()
	}
	return Order(a, b) == 0
}

func isNumber(k value.Kind) bool { return k == value.KindInt || k == value.KindFloat }

func isNaN(v value.Value) bool {
	f := v.Float()
	return f != f
}
