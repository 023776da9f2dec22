package record

import (
	"slices"
	"unsafe"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/codec"
)

// Record is one version of a node or relationship, or the absence of one.
type Record struct {
	Exists    bool
	HasLarge  bool   // Props may hold a null
	labelBits uint64 // the labels with tokens below 64
	// Props ascend by key. A null value stands for one that is stored apart.
	Props []graph.Property
	// Labels ascend, and are changed by SetLabels. Those of a relationship are its type alone.
	Labels     []graph.Token
	Start, End graph.ID
}

// What a record and each of its properties take in memory, without what the values point at.
const (
	Bytes         = int64(unsafe.Sizeof(Record{}))
	PropertyBytes = int64(unsafe.Sizeof(graph.Property{}))
)

// None is what was there before a transaction created an entity.
var None = new(Record)

// SetLabels sets the labels of a record that is not shared yet.
func (r *Record) SetLabels(labels []graph.Token) {
	r.Labels = labels
	r.labelBits = 0
	for _, l := range labels {
		r.labelBits |= 1 << l
	}
}

func (r *Record) clone() *Record {
	return &Record{
		Exists: r.Exists, HasLarge: r.HasLarge,
		labelBits: r.labelBits, Props: r.Props, Labels: r.Labels, Start: r.Start, End: r.End,
	}
}

// WithProperty returns a copy in which a property is set, or removed if v is null.
func (r *Record) WithProperty(key graph.Token, v value.Value) *Record {
	at := Search(r.Props, key)
	rest := r.Props[at:]
	if len(rest) > 0 && rest[0].Key == key {
		rest = rest[1:]
	}
	props := append(make([]graph.Property, 0, at+1+len(rest)), r.Props[:at]...)
	if !v.IsNull() {
		props = append(props, graph.Property{Key: key, Value: v})
	}
	next := r.clone()
	next.Props = slices.Clip(append(props, rest...))
	return next
}

// ToggleLabel returns a copy that has a label if r lacks it, and lacks it if r has it.
func (r *Record) ToggleLabel(label graph.Token) *Record {
	next := r.clone()
	if at, found := slices.BinarySearch(r.Labels, label); found {
		next.SetLabels(slices.Concat(r.Labels[:at], r.Labels[at+1:]))
	} else {
		next.SetLabels(slices.Concat(r.Labels[:at], codec.OneToken(label), r.Labels[at:]))
	}
	return next
}

// Has reports whether the entity exists and has a label or type.
func (r *Record) Has(label graph.Token) bool {
	if label < 64 {
		return r.labelBits>>label&1 != 0
	}
	for _, l := range r.Labels {
		if l == label {
			return r.Exists
		}
	}
	return false
}

// LiveLabels is Labels, except that a deleted relationship remembers its type there and not here.
func (r *Record) LiveLabels() []graph.Token {
	if !r.Exists {
		return nil
	}
	return r.Labels
}

// Rel describes the record of a relationship.
func (r *Record) Rel() graph.Rel { return graph.Rel{Type: r.Labels[0], Start: r.Start, End: r.End} }

// Find returns a property as it is in Props, and whether it is there.
func (r *Record) Find(key graph.Token) (value.Value, bool) {
	if i := Search(r.Props, key); i < len(r.Props) && r.Props[i].Key == key {
		return r.Props[i].Value, true
	}
	return value.Value{}, false
}

// Search returns where key is or would be. It must stay small enough to be inlined.
func Search(props []graph.Property, key graph.Token) int {
	lo, hi := 0, len(props)
	for hi-lo > 8 {
		if mid := (lo + hi) >> 1; props[mid].Key < key {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	for lo < hi && props[lo].Key < key {
		lo++
	}
	return lo
}

// MayDiffer reports whether a property may differ between two versions. It reads no large value, and may say
// true of a property that was set to what it was.
func MayDiffer(before, after *Record, key graph.Token) bool {
	old, had := before.Find(key)
	now, has := after.Find(key)
	return had != has || had && !identical(old, now)
}

// identical reports whether a is a copy of b. Values that are only equal may not be.
func identical(a, b value.Value) bool {
	type image [unsafe.Sizeof(a)]byte
	return *(*image)(unsafe.Pointer(&a)) == *(*image)(unsafe.Pointer(&b))
}
