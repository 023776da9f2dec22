// Package counts holds the exact numbers of relationships of each type that start and end at the nodes with a label.
// The planner estimates from them, and the executor answers some counts from them alone.
//
// Commits change them by a [Delta], so two that add relationships do not conflict.
package counts

import (
	"cmp"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/codec"
)

// Degree counts the relationships that start, and that end, at some nodes.
type Degree struct{ Out, In int64 }

// Add counts n more in one direction.
func (d *Degree) Add(dir graph.Direction, n int64) {
	if dir == graph.Outgoing {
		d.Out += n
	} else {
		d.In += n
	}
}

// Plus returns the sum of two degrees.
func (d Degree) Plus(o Degree) Degree { return Degree{d.Out + o.Out, d.In + o.In} }

// Key names the relationships of a type at the nodes with a label.
type Key struct{ Label, Type graph.Token }

// Compare orders keys by label, then by type.
func (k Key) Compare(o Key) int {
	return cmp.Or(cmp.Compare(k.Label, o.Label), cmp.Compare(k.Type, o.Type))
}

// Delta is a change to the counts of one label and type.
type Delta struct {
	Key
	Degree
}

// OfType is the degree of some nodes by one type of relationship.
type OfType struct {
	Type graph.Token
	Degree
}

// Label is one version of the counts of one label.
type Label struct {
	cache.Entry
	Types []OfType // ascending; none is zero
}

func newLabel(types []OfType) *Label {
	return &Label{Entry: cache.Entry{Size: 48 + 24*int64(len(types))}, Types: types}
}

// Degree returns the counts of a type (NoToken: all).
func (l *Label) Degree(relType graph.Token) (sum Degree) {
	for _, c := range l.Types {
		if relType == graph.NoToken || c.Type == relType {
			sum = sum.Plus(c.Degree)
		}
	}
	return sum
}

// Apply returns the next version after deltas, which are all of this label.
func (l *Label) Apply(deltas []Delta) *Label {
	byType := func(c OfType, t graph.Token) int { return cmp.Compare(c.Type, t) }
	types := slices.Clone(l.Types)
	for _, d := range deltas {
		i, found := slices.BinarySearchFunc(types, d.Type, byType)
		if !found {
			types = slices.Insert(types, i, OfType{Type: d.Type})
		}
		types[i].Degree = types[i].Plus(d.Degree)
	}
	return newLabel(slices.DeleteFunc(types, func(c OfType) bool { return c.Degree == Degree{} }))
}

// Encode returns the value of the label's key, which is nil if all counts are zero.
func (l *Label) Encode() (data []byte) {
	for _, c := range l.Types {
		data = codec.AppendUint(data, c.Type)
		data = codec.AppendUint(data, uint64(c.Out))
		data = codec.AppendUint(data, uint64(c.In))
	}
	return data
}

// Decode reads what Encode returned. With an error, it still returns what it could read.
func Decode(data []byte) (*Label, error) {
	d := codec.NewDecoder(data)
	var types []OfType
	for d.More() {
		types = append(types, OfType{Type: d.Token(), Degree: Degree{Out: int64(d.Uvarint()), In: int64(d.Uvarint())}})
	}
	return newLabel(types), d.Finish("the counts of a label")
}
