package sett

import (
	"cmp"
	"encoding"
	"errors"
	"fmt"
	"iter"
	"math"
	"reflect"
	"time"
	"unicode/utf8"

	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

// maxDepth is beyond the server's limit on nesting. It is here to end a cycle.
const maxDepth = 2000

var (
	errCycle = errors.New("it is nested too deeply, or holds itself")
	errText  = errors.New("a string is not valid UTF-8. Pass []byte for bytes")
)

func encodeParams(params Params) (map[string]*settv1.Value, error) {
	encoded := make(map[string]*settv1.Value, len(params))
	for name, v := range params {
		m, err := encode(v, 0)
		if !utf8.ValidString(name) {
			err = errText
		}
		if err != nil {
			return nil, argumentErrorf("the parameter %q cannot be sent: %v", name, err)
		}
		encoded[name] = m
	}
	return encoded, nil
}

func encode(v any, depth int) (*settv1.Value, error) {
	switch v := v.(type) {
	case nil:
		return wire.Encode(value.Null()), nil
	case time.Time:
		return wire.Encode(value.DateTime(v)), nil
	case time.Duration:
		t := time.Unix(0, int64(v)) // which keeps the nanoseconds positive
		return encode(Duration{Seconds: t.Unix(), Nanos: int32(t.Nanosecond())}, depth)
	case Duration:
		return &settv1.Value{Kind: &settv1.Value_DurationValue{DurationValue: &settv1.Duration{Months: v.Months, Days: v.Days, Seconds: v.Seconds, Nanos: v.Nanos}}}, nil
	case Date:
		return encodeClock(LocalDateTime{Date: v}, time.UTC, value.Date)
	case LocalTime:
		return encodeClock(v.onEpoch(), time.UTC, value.LocalTime)
	case Time:
		return encodeClock(v.onEpoch(), time.FixedZone("", v.Offset), value.Time)
	case LocalDateTime:
		return encodeClock(v, time.UTC, value.LocalDateTime)
	case Point:
		m := &settv1.Point{Srid: v.SRID, X: v.X, Y: v.Y}
		if v.Z != 0 || v.SRID == 4979 || v.SRID == 9157 {
			m.Z = &v.Z
		}
		return &settv1.Value{Kind: &settv1.Value_PointValue{PointValue: m}}, nil
	case Node, Relationship, Path:
		return nil, fmt.Errorf("a %T comes only in results. Pass its ID or its Properties", v)
	}
	if depth > maxDepth {
		return nil, errCycle
	}
	return encodeByKind(reflect.ValueOf(v), depth+1)
}

func encodeClock(t LocalDateTime, zone *time.Location, as func(time.Time) value.Value) (*settv1.Value, error) {
	if wallClock(t.In(zone)) != t {
		return nil, fmt.Errorf("there is no day and time %d-%02d-%02d %02d:%02d:%02d.%09d", t.Year, t.Month, t.Day, t.Hour, t.Minute, t.Second, t.Nanosecond)
	}
	return wire.Encode(as(t.In(zone))), nil
}

func encodeByKind(v reflect.Value, depth int) (*settv1.Value, error) {
	switch kind := v.Kind(); {
	case kind == reflect.Pointer && v.IsNil():
		return encode(nil, depth)
	case kind == reflect.Pointer:
		return encode(v.Elem().Interface(), depth)
	case kind == reflect.Bool:
		return wire.Encode(value.Bool(v.Bool())), nil
	case v.CanInt():
		return wire.Encode(value.Int(v.Int())), nil
	case v.CanUint() && v.Uint() > math.MaxInt64:
		return nil, fmt.Errorf("%d does not fit a signed 64-bit integer", v.Uint())
	case v.CanUint():
		return wire.Encode(value.Int(int64(v.Uint()))), nil
	case v.CanFloat():
		return wire.Encode(value.Float(v.Float())), nil
	case kind == reflect.String && !utf8.ValidString(v.String()):
		return nil, errText
	case kind == reflect.String:
		return wire.Encode(value.String(v.String())), nil
	case kind == reflect.Slice || kind == reflect.Array:
		return encodeList(v, depth)
	case kind == reflect.Map && v.Type().Key().Kind() == reflect.String:
		return encodeMap(depth, func(yield func(string, reflect.Value) bool) {
			for key, item := range v.Seq2() {
				if !yield(key.String(), item) {
					return
				}
			}
		})
	case kind == reflect.Struct && !opaque(v.Type()):
		return encodeMap(depth, fieldsOf(v))
	}
	return nil, fmt.Errorf("a %s has no type in Cypher. Convert it first", v.Type())
}

func encodeList(v reflect.Value, depth int) (m *settv1.Value, err error) {
	switch item := v.Type().Elem(); item {
	case reflect.TypeFor[byte](), reflect.TypeFor[float32]():
		packed := reflect.MakeSlice(reflect.SliceOf(item), v.Len(), v.Len())
		reflect.Copy(packed, v)
		if floats, ok := packed.Interface().([]float32); ok {
			return &settv1.Value{Kind: &settv1.Value_VectorValue{VectorValue: &settv1.Vector{Values: floats}}}, nil
		}
		return wire.Encode(value.Bytes(packed.Bytes())), nil
	}
	items := make([]*settv1.Value, v.Len())
	for i := 0; i < len(items) && err == nil; i++ {
		items[i], err = encode(v.Index(i).Interface(), depth)
	}
	return &settv1.Value{Kind: &settv1.Value_ListValue{ListValue: &settv1.ListValue{Values: items}}}, err
}

func encodeMap(depth int, items iter.Seq2[string, reflect.Value]) (m *settv1.Value, err error) {
	entries := map[string]*settv1.Value{}
	for key, item := range items {
		if !utf8.ValidString(key) {
			return nil, errText
		}
		if entries[key], err = encode(item.Interface(), depth); err != nil {
			return nil, err
		}
	}
	return &settv1.Value{Kind: &settv1.Value_MapValue{MapValue: &settv1.MapValue{Entries: entries}}}, nil
}

// opaque reports whether a struct is one value, such as a big.Int, whose exported fields would not be the whole of it.
func opaque(t reflect.Type) bool {
	for range fieldsOf(reflect.Zero(t)) {
		return reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextMarshaler]())
	}
	return t.NumField() > 0
}

// fieldsOf yields a struct's exported fields by their keys. Those of an untagged embedded struct count as its own.
func fieldsOf(v reflect.Value) iter.Seq2[string, reflect.Value] {
	return func(yield func(string, reflect.Value) bool) { yieldFields(v, yield) }
}

func yieldFields(v reflect.Value, yield func(string, reflect.Value) bool) bool {
	for field, content := range v.Fields() {
		switch tag := field.Tag.Get("sett"); {
		case field.Anonymous && tag == "" && content.Kind() == reflect.Struct && !opaque(field.Type):
			if !yieldFields(content, yield) {
				return false
			}
		case field.IsExported() && tag != "-" && !yield(cmp.Or(tag, field.Name), content):
			return false
		}
	}
	return true
}
