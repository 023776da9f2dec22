package kv

import "bytes"

// Range is the keys from Lo up to, but without, Hi. The zero Range is empty.
type Range struct{ Lo, Hi []byte }

// PrefixRange returns the range of the keys that start with prefix.
func PrefixRange(prefix []byte) Range { return Range{Lo: prefix, Hi: PrefixEnd(prefix)} }

// PrefixEnd returns the least key above all that start with prefix, or nil if there is none.
func PrefixEnd(prefix []byte) []byte {
	for i := len(prefix) - 1; i >= 0; i-- {
		if prefix[i] != 0xff {
			end := bytes.Clone(prefix[:i+1])
			end[i]++
			return end
		}
	}
	return nil
}

// Successor returns the least key above key.
func Successor(key []byte) []byte { return append(key[:len(key):len(key)], 0) }

// Contains reports whether key is in the range.
func (r Range) Contains(key []byte) bool {
	return bytes.Compare(r.Lo, key) <= 0 && bytes.Compare(key, r.Hi) < 0
}

// Empty reports whether no key is in the range.
func (r Range) Empty() bool { return bytes.Compare(r.Lo, r.Hi) >= 0 }

// prefix returns the bytes that all keys of the range start with.
func (r Range) prefix() []byte {
	n := 0
	for n < len(r.Lo) && n < len(r.Hi) && r.Lo[n] == r.Hi[n] {
		n++
	}
	return r.Lo[:n]
}
