package host

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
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
func (b *bound) document(names graph.Names, id graph.ID, s storage.State, dimensions int) (indexes.Document, error) {
	doc := indexes.Document{ID: id}
	if !b.covers(names, s) {
		return doc, nil
	}
	if b.Kind == schema.Vector {
		v, err := b.fields[0].read(names, s)
		if floats, flaw := toVector(v, dimensions); flaw == "" && dimensions > 0 && b.measurable(floats) {
			doc.Vector = floats
		}
		return doc, err
	}
	values, err := b.values(nil, names, s)
	if err == nil && slices.ContainsFunc(values[:len(b.Properties)], func(v value.Value) bool { return !v.IsNull() }) {
		doc.Values = values
	}
	return doc, err
}

// measurable is false of a zero vector under the cosine metric.
func (b *bound) measurable(v []float32) bool {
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
func (b *bound) checkVector(names graph.Names, id graph.ID, s storage.State, dimensions *int) (flaw string, err error) {
	if !b.covers(names, s) {
		return "", nil
	}
	v, err := b.fields[0].read(names, s)
	if err != nil || v.IsNull() {
		return "", err
	}
	if _, flaw = toVector(v, *dimensions); flaw != "" {
		return fmt.Sprintf("`%s` of %s %d %s", b.Properties[0], b.entity, id, flaw), nil
	}
	*dimensions = v.Len()
	return "", nil
}

func (t *Tx) refuseUnfit(b *bound, id graph.ID, s storage.State, dimensions *int) error {
	flaw, err := b.checkVector(t.tx, id, s, dimensions)
	if flaw == "" {
		return err
	}
	return status.Errorf(status.ConstraintValidationFailed,
		"%s, so the vector index `%s` on :%s cannot hold it. Write a vector that fits, or null", flaw, b.Name, b.Target.Name)
}

// dimensions returns the length of a vector index's vectors, or 0 if there has been none.
func (b *bound) dimensions(tx *storage.Tx) (int, error) {
	if b.Dimensions != 0 || b.Kind != schema.Vector {
		return b.Dimensions, nil
	}
	stored, _, err := b.space(tx).Get(dimensionsKey)
	n, _ := binary.Uvarint(stored)
	return int(n), err
}

func (b *bound) setDimensions(tx *storage.Tx, n int) error {
	return b.space(tx).Put(dimensionsKey, binary.AppendUvarint(nil, uint64(n)))
}

// Dimensions returns the length of a vector index's vectors: the declared one, or else that which
// the first vector set, or else 0.
func (t *Tx) Dimensions(ix *schema.Index) (int, error) { return (&bound{Index: ix}).dimensions(t.tx) }

// finishDerived checks the vectors written since a mark, and notes that the index's content changed.
func (t *Tx) finishDerived(b *bound, since storage.Mark) (err error) {
	written, known, dimensions := false, 0, 0
	for c := range t.tx.ChangesSince(since) {
		if !b.affectedBy(t.tx, c) {
			continue
		}
		if !written {
			if known, err = b.dimensions(t.tx); err != nil {
				return err
			}
			written, dimensions = true, known
		}
		if b.Kind != schema.Vector {
			break
		}
		if err := t.refuseUnfit(b, c.ID, c.After, &dimensions); err != nil {
			return err
		}
	}
	if dimensions != known {
		err = b.setDimensions(t.tx, dimensions)
	}
	if !written || err != nil {
		return err
	}
	return b.space(t.tx).Put(writtenKey, nil)
}

func (t *Tx) validateVector(b *bound, id graph.ID, s storage.State) error {
	dimensions, err := b.dimensions(t.tx)
	if err != nil {
		return err
	}
	if dimensions != 0 {
		return t.refuseUnfit(b, id, s, &dimensions)
	}
	if t.tentative == nil {
		t.tentative = map[uint64]int{}
	}
	dimensions = t.tentative[b.ID]
	err = t.refuseUnfit(b, id, s, &dimensions)
	t.tentative[b.ID] = dimensions
	return err
}
