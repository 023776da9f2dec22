package value

import "unsafe"

// List returns a list of items.
func List(items ...Value) Value {
	return tagged(KindList, unsafe.Pointer(unsafe.SliceData(items)), uint64(len(items)))
}

// Vector returns a list of floats that is held as packed 32-bit floats. It is a list in every way;
// only [Value.Vector] can tell.
func Vector(floats []float32) Value {
	return tagged(KindList, unsafe.Pointer(unsafe.SliceData(floats)), packedBit|uint64(len(floats)))
}

// Vector returns the packed floats of a list made by [Vector], and false for any other value.
func (v Value) Vector() ([]float32, bool) {
	if v.Kind() != KindList || v.num&packedBit == 0 {
		return nil, false
	}
	return unsafe.Slice((*float32)(v.ptr), v.num&lengthMask), true
}

// List returns the items of a list. For a vector it makes a copy, which [Value.At] avoids.
func (v Value) List() []Value {
	if v.Kind() != KindList {
		return nil
	}
	floats, packed := v.Vector()
	if !packed {
		return v.items()
	}
	items := make([]Value, len(floats))
	for i, f := range floats {
		items[i] = Float(float64(f))
	}
	return items
}

// Len returns the number of items in a list, of entries in a map or of relationships in a path.
func (v Value) Len() int {
	switch v.Kind() {
	case KindList:
		return int(v.num & lengthMask)
	case KindMap:
		return len(v.Keys())
	case KindPath:
		return int(v.num&lengthMask) / 2
	default:
		return 0
	}
}

// At returns item i of a list, or null if there is none.
func (v Value) At(i int) Value {
	if v.Kind() != KindList || uint64(i) >= v.num&lengthMask {
		return Value{}
	}
	if floats, packed := v.Vector(); packed {
		return Float(float64(floats[i]))
	}
	return v.items()[i]
}

func (v Value) items() []Value { return unsafe.Slice((*Value)(v.ptr), v.num&lengthMask) }
