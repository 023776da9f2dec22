package value

import (
	"maps"
	"slices"
	"unsafe"
)

type entries struct {
	keys   []string
	values []Value
}

// Map returns a map with the entries of m.
func Map(m map[string]Value) Value {
	keys := slices.Sorted(maps.Keys(m))
	values := make([]Value, len(keys))
	for i, k := range keys {
		values[i] = m[k]
	}
	return SortedMap(keys, values)
}

// SortedMap returns the map in which keys[i] has values[i], without copying either slice, so that
// many maps can share one slice of keys. The keys must ascend strictly and be as many as the values.
func SortedMap(keys []string, values []Value) Value {
	return tagged(KindMap, unsafe.Pointer(&entries{keys, values}), 0)
}

// Keys returns the keys of a map, in ascending order.
func (v Value) Keys() []string {
	if e := boxed[entries](v, KindMap); e != nil {
		return e.keys
	}
	return nil
}

// Values returns the values of a map, in the order of [Value.Keys].
func (v Value) Values() []Value {
	if e := boxed[entries](v, KindMap); e != nil {
		return e.values
	}
	return nil
}

// Lookup returns what a map holds under key, and whether the key is there.
func (v Value) Lookup(key string) (Value, bool) {
	if i, ok := slices.BinarySearch(v.Keys(), key); ok {
		return v.Values()[i], true
	}
	return Value{}, false
}

// Get returns what a map holds under key, or null.
func (v Value) Get(key string) Value {
	item, _ := v.Lookup(key)
	return item
}
