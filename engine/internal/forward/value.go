package forward

import (
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// wireValue is a value in a message: in its stored form, or in parts if it holds what cannot be stored.
type wireValue struct {
	Stored []byte
	Kind   value.Kind
	Items  []wireValue
	Names  []string
	IDs    []value.ID
}

func toWire(v value.Value) wireValue {
	if stored, err := storage.AppendValue(nil, v); err == nil {
		return wireValue{Stored: stored}
	}
	w := wireValue{Kind: v.Kind()}
	var items []value.Value
	switch v.Kind() {
	case value.KindNode:
		n := v.Node()
		w.IDs = []value.ID{n.ID}
		w.Names = n.Labels
		items = []value.Value{n.Properties}
	case value.KindRelationship:
		r := v.Relationship()
		w.IDs = []value.ID{r.ID, r.Start, r.End}
		w.Names = []string{r.Type}
		items = []value.Value{r.Properties}
	case value.KindPath:
		items = v.Path()
	case value.KindMap:
		w.Names, items = v.Keys(), v.Values()
	default:
		items = v.List()
	}
	for _, item := range items {
		w.Items = append(w.Items, toWire(item))
	}
	return w
}

func (w wireValue) value() (_ value.Value, err error) {
	if w.Stored != nil {
		return storage.DecodeValue(w.Stored)
	}
	items := make([]value.Value, len(w.Items))
	for i, item := range w.Items {
		if items[i], err = item.value(); err != nil {
			return value.Null(), err
		}
	}
	switch w.Kind {
	case value.KindNode:
		return value.Node{ID: w.IDs[0], Labels: w.Names, Properties: items[0]}.Value(), nil
	case value.KindRelationship:
		return value.Relationship{ID: w.IDs[0], Start: w.IDs[1], End: w.IDs[2], Type: w.Names[0], Properties: items[0]}.Value(), nil
	case value.KindPath:
		return value.Path(items...), nil
	case value.KindMap:
		return value.SortedMap(w.Names, items), nil
	default:
		return value.List(items...), nil
	}
}
