package value

import (
	"math"
	"unsafe"
)

// Value is any Cypher value. The zero Value is null.
type Value struct {
	_ [0]func() // forbids ==

	// An integer or a float needs all of num, so ptr names its kind by pointing at a tag. For every
	// other kind the top byte of num is the kind, and the rest is a length, an id or a boolean.
	ptr unsafe.Pointer
	num uint64
}

const (
	kindShift   = 56
	payloadMask = 1<<kindShift - 1
	packedBit   = 1 << 55 // on a list: ptr points at float32s
	lengthMask  = packedBit - 1
)

var intTag, floatTag byte

func tagged(k Kind, ptr unsafe.Pointer, payload uint64) Value {
	return Value{ptr: ptr, num: uint64(k)<<kindShift | payload}
}

// Kind returns v's type.
func (v Value) Kind() Kind {
	switch v.ptr {
	case unsafe.Pointer(&intTag):
		return KindInt
	case unsafe.Pointer(&floatTag):
		return KindFloat
	}
	return Kind(v.num >> kindShift)
}

// Null returns null, which is also the zero Value.
func Null() Value { return Value{} }

// IsNull reports whether v is null.
func (v Value) IsNull() bool { return v.ptr == nil && v.num == 0 }

// Bool returns b as a Value.
func Bool(b bool) Value {
	if b {
		return tagged(KindBool, nil, 1)
	}
	return tagged(KindBool, nil, 0)
}

// Bool reports whether v is the boolean true.
func (v Value) Bool() bool { return v.ptr == nil && v.num == uint64(KindBool)<<kindShift|1 }

// Int returns i as a Value.
func Int(i int64) Value { return Value{ptr: unsafe.Pointer(&intTag), num: uint64(i)} }

// Int returns the integer that v holds.
func (v Value) Int() int64 {
	if v.ptr != unsafe.Pointer(&intTag) {
		return 0
	}
	return int64(v.num)
}

// Float returns f as a Value.
func Float(f float64) Value { return Value{ptr: unsafe.Pointer(&floatTag), num: math.Float64bits(f)} }

// Float returns the number that v holds. An integer is converted, and may be rounded.
func (v Value) Float() float64 {
	if v.ptr == unsafe.Pointer(&floatTag) {
		return math.Float64frombits(v.num)
	}
	return float64(v.Int())
}

// String returns s as a Value.
func String(s string) Value {
	return tagged(KindString, unsafe.Pointer(unsafe.StringData(s)), uint64(len(s)))
}

// Text returns the string that v holds. [Value.String] is different: it formats any value.
func (v Value) Text() string {
	if v.Kind() != KindString {
		return ""
	}
	return unsafe.String((*byte)(v.ptr), v.num&lengthMask)
}

// Bytes returns b as a Value.
func Bytes(b []byte) Value {
	return tagged(KindBytes, unsafe.Pointer(unsafe.SliceData(b)), uint64(len(b)))
}

// Bytes returns the bytes that v holds.
func (v Value) Bytes() []byte {
	if v.Kind() != KindBytes {
		return nil
	}
	return unsafe.Slice((*byte)(v.ptr), v.num&lengthMask)
}

// boxed returns the struct that a value of kind k points at, or nil if v is of another kind.
func boxed[T any](v Value, k Kind) *T {
	if v.Kind() != k {
		return nil
	}
	return (*T)(v.ptr)
}
