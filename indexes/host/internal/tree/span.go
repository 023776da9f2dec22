package tree

import (
	"bytes"
	"slices"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// span is the uncut keys from `from` up to, but without, `to`. A nil `to` leaves it open.
type span struct{ from, to []byte }

func startingWith(prefix []byte) span { return span{prefix, storage.PrefixEnd(prefix)} }

func (s span) holds(key []byte) bool {
	return bytes.Compare(s.from, key) <= 0 && (s.to == nil || bytes.Compare(key, s.to) < 0)
}

// stored widens s to take in the cut form of every key in it.
func (s span) stored() span {
	if len(s.to) >= longKey {
		s.to = storage.PrefixEnd(s.to[:longKey])
	}
	return span{s.from[:min(len(s.from), longKey)], s.to}
}

// spanOf returns the keys in r, given the key of r.Equal. It reports false if there can be none.
func (b *Index) spanOf(equal []byte, r graph.Range) (span, bool) {
	equal = slices.Clip(equal)
	switch {
	case r.Prefix != nil:
		return startingWith(b.provider.AppendPrefix(equal, *r.Prefix)), true
	case r.Lower != nil || r.Upper != nil:
		return b.spanBetween(equal, r.Lower, r.Upper)
	case r.NotNull:
		return span{equal, b.provider.AppendKey(equal, value.Null())}, true
	default:
		return startingWith(equal), true
	}
}

// spanBetween stays within the type of its bounds, since no other compares with them.
func (b *Index) spanBetween(equal []byte, lower, upper *graph.Bound) (s span, ok bool) {
	var typed []byte
	for _, end := range []*graph.Bound{lower, upper} {
		if end == nil {
			continue
		}
		if end.Value.Kind() != value.KindList && compare.Relate(end.Value, end.Value) != compare.Same {
			return span{}, false
		}
		key := b.provider.AppendKey(equal, end.Value)
		if typed == nil {
			typed = key[:len(equal)+1]
			s = startingWith(typed)
		} else if !bytes.HasPrefix(key, typed) {
			return span{}, false
		}
		if end == lower {
			s.from = key
			if !end.Inclusive {
				s.from = storage.PrefixEnd(key)
			}
		}
		if end == upper {
			s.to = key
			if end.Inclusive {
				s.to = storage.PrefixEnd(key)
			}
		}
	}
	return s, s.from != nil && s.holds(s.from)
}

// within reports whether v meets a bound on the side that beyond names.
func within(v value.Value, end *graph.Bound, beyond compare.Relation) bool {
	if end == nil {
		return true
	}
	relation := compare.Relate(v, end.Value)
	return relation == beyond || relation == compare.Same && end.Inclusive
}
