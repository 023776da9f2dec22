package derived

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/storage"
)

// The keys in the space of a derived index. They are part of the data format.
var (
	dimensionsKey = []byte("d") // the length that the first vector set, as a varint
	writtenKey    = []byte("w") // written by each transaction that changes what the index holds
)

// document returns what a derived index should hold of an entity. A vector that does not fit is left
// out: it can be met only before the end of the statement that wrote it, or before the index existed.
func (b *Index) document(names graph.Names, id graph.ID, s storage.State, dimensions int) (indexes.Document, error) {
	doc := indexes.Document{ID: id}
	if !b.Covers(names, s) {
		return doc, nil
	}
	if b.Kind == schema.Vector {
		v, err := b.Fields[0].Read(names, s)
		if floats, flaw := toVector(v, dimensions); flaw == "" && dimensions > 0 && b.measurable(floats) {
			doc.Vector = floats
		}
		return doc, err
	}
	values, err := b.Values(nil, names, s)
	if err == nil && slices.ContainsFunc(values[:len(b.Properties)], func(v value.Value) bool { return !v.IsNull() }) {
		doc.Values = values
	}
	return doc, err
}

// measurable is false of a zero vector under the cosine metric.
func (b *Index) measurable(v []float32) bool {
	return b.Metric != schema.Cosine || slices.ContainsFunc(v, func(f float32) bool { return f != 0 })
}

// toVector returns v as floats, or says how it is not a vector of so many dimensions (0: any number).
func toVector(v value.Value, dimensions int) (floats []float32, flaw string) {
	switch n := v.Len(); {
	case v.Kind() != value.KindList:
		return nil, fmt.Sprintf("is of type %s, not a list of numbers", v.Kind())
	case dimensions != 0 && n != dimensions:
		return nil, fmt.Sprintf("has %d dimensions, not %d", n, dimensions)
	case n == 0 || n > indexes.MaxDimensions:
		return nil, fmt.Sprintf("has %d dimensions, not from 1 to %d", n, indexes.MaxDimensions)
	}
	floats, packed := v.Vector()
	if !packed {
		floats = make([]float32, v.Len())
		for i, item := range v.List() {
			if k := item.Kind(); k != value.KindFloat && k != value.KindInt {
				return nil, fmt.Sprintf("has a %s at position %d, not a number", k, i)
			}
			floats[i] = float32(item.Float())
		}
	}
	for i, f := range floats {
		if !(math.Abs(float64(f)) <= math.MaxFloat32) {
			return nil, fmt.Sprintf("has %s at position %d, not a finite 32-bit float", v.At(i), i)
		}
	}
	return floats, ""
}

// checkVector says how an entity's vector does not fit, if it does not. The first that fits sets
// *dimensions, if that is 0.
func (b *Index) checkVector(names graph.Names, id graph.ID, s storage.State, dimensions *int) (flaw string, err error) {
	if !b.Covers(names, s) {
		return "", nil
	}
	v, err := b.Fields[0].Read(names, s)
	if err != nil || v.IsNull() {
		return "", err
	}
	if _, flaw = toVector(v, *dimensions); flaw != "" {
		return fmt.Sprintf("`%s` of %s %d %s", b.Properties[0], b.Entity, id, flaw), nil
	}
	*dimensions = v.Len()
	return "", nil
}

// dimensions returns the length of a vector index's vectors, or 0 if there has been none.
func (b *Index) dimensions(tx *storage.Tx) (int, error) {
	if b.Dimensions != 0 || b.Kind != schema.Vector {
		return b.Dimensions, nil
	}
	stored, _, err := b.Space(tx).Get(dimensionsKey)
	n, _ := binary.Uvarint(stored)
	return int(n), err
}

func (b *Index) setDimensions(tx *storage.Tx, n int) error {
	return b.Space(tx).Put(dimensionsKey, binary.AppendUvarint(nil, uint64(n)))
}
