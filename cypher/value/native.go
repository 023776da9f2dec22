package value

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"time"
)

// maxNativeDepth stops Of from following a Go value that holds itself.
const maxNativeDepth = 10_000

// Of converts Go data: nil, booleans, integers, floats, strings, []byte, []float32 (a vector),
// [time.Time] (a datetime), [time.Duration], this package's types, and slices, arrays, pointers and
// maps with string keys of those. Anything else is an error.
func Of(x any) (Value, error) { return of(x, 0) }

func of(x any, depth int) (Value, error) {
	switch x := x.(type) {
	case nil:
		return Value{}, nil
	case Value:
		return x, nil
	case []byte:
		return Bytes(x), nil
	case []float32:
		return Vector(x), nil
	case time.Time:
		return DateTime(x), nil
	case time.Duration:
		return Duration{Seconds: int64(x / time.Second), Nanos: int32(x % time.Second)}.Value(), nil
	case Duration:
		return x.Value(), nil
	case Point:
		return x.Value(), nil
	case Node:
		return x.Value(), nil
	case Relationship:
		return x.Value(), nil
	}
	if depth > maxNativeDepth {
		return Value{}, errors.New("the value is nested too deeply, or holds itself")
	}
	return reflected(reflect.ValueOf(x), depth+1)
}

func reflected(r reflect.Value, depth int) (Value, error) {
	switch kind := r.Kind(); {
	case kind == reflect.Bool:
		return Bool(r.Bool()), nil
	case r.CanInt():
		return Int(r.Int()), nil
	case r.CanUint() && r.Uint() > math.MaxInt64:
		return Value{}, fmt.Errorf("%d is too large for a Cypher integer", r.Uint())
	case r.CanUint():
		return Int(int64(r.Uint())), nil
	case r.CanFloat():
		return Float(r.Float()), nil
	case kind == reflect.String:
		return String(r.String()), nil
	case kind == reflect.Pointer && r.IsNil():
		return Value{}, nil
	case kind == reflect.Pointer:
		return of(r.Elem().Interface(), depth)
	case kind == reflect.Slice || kind == reflect.Array:
		items := make([]Value, r.Len())
		for i := range items {
			var err error
			if items[i], err = of(r.Index(i).Interface(), depth); err != nil {
				return Value{}, err
			}
		}
		return List(items...), nil
	case kind == reflect.Map && r.Type().Key().Kind() == reflect.String:
		m := make(map[string]Value, r.Len())
		for key, item := range r.Seq2() {
			var err error
			if m[key.String()], err = of(item.Interface(), depth); err != nil {
				return Value{}, err
			}
		}
		return Map(m), nil
	}
	return Value{}, fmt.Errorf("a Go %s has no Cypher value", r.Type())
}

// Go converts v to Go data: nil, bool, int64, float64, string, []byte, []float32 for a vector, []any
// for any other list and for the elements of a path, map[string]any, [time.Time], or one of [Node],
// [Relationship], [Duration] and [Point].
func (v Value) Go() any {
	switch v.Kind() {
	case KindNull:
		return nil
	case KindBool:
		return v.Bool()
	case KindInt:
		return v.Int()
	case KindFloat:
		return v.Float()
	case KindString:
		return v.Text()
	case KindBytes:
		return v.Bytes()
	case KindList, KindPath:
		if floats, packed := v.Vector(); packed {
			return floats
		}
		items := make([]any, len(v.items()))
		for i, item := range v.items() {
			items[i] = item.Go()
		}
		return items
	case KindMap:
		m := make(map[string]any, v.Len())
		for i, key := range v.Keys() {
			m[key] = v.Values()[i].Go()
		}
		return m
	case KindNode:
		return v.Node()
	case KindRelationship:
		return v.Relationship()
	case KindDuration:
		return v.Duration()
	case KindPoint:
		return v.Point()
	default:
		return v.Time()
	}
}
