package builtin

import (
	"math"
	"time"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/temporal"
	"github.com/settdb/sett/cypher/value"
)

// Storable checks that v can be a property. Nodes, relationships and paths cannot, at any depth, and
// a map can be in a list only inside another map. Null passes: setting it removes the property.
func Storable(v value.Value) error { return storable(v, false, false) }

func storable(v value.Value, inList, inMap bool) error {
	var items []value.Value
	switch kind := v.Kind(); kind {
	case value.KindNode, value.KindRelationship, value.KindPath:
		return status.Errorf(status.TypeError, "a property cannot hold a %s. Store its properties or ids instead", kind).
			With(status.InvalidPropertyType)
	case value.KindMap:
		if inList && !inMap {
			return status.Errorf(status.TypeError, "a property cannot be a list of maps. Put the list in a map, such as {items: [...]}").
				With(status.InvalidPropertyType)
		}
		items, inMap = v.Values(), true
	case value.KindList:
		if _, packed := v.Vector(); !packed {
			items, inList = v.List(), true
		}
	default:
	}
	for _, item := range items {
		if err := storable(item, inList, inMap); err != nil {
			return err
		}
	}
	return nil
}

// storedKinds has the property types that take one kind as it is.
var storedKinds = map[schema.TypeName]value.Kind{
	schema.StringType: value.KindString, schema.BlobType: value.KindString, schema.IntType: value.KindInt,
	schema.FloatType: value.KindFloat, schema.BoolType: value.KindBool, schema.TimestampType: value.KindDateTime,
	schema.DateType: value.KindDate, schema.DurationType: value.KindDuration, schema.BinaryType: value.KindBytes,
	schema.GeoType: value.KindPoint, schema.MapType: value.KindMap,
}

// Convert returns v as a property of type t stores it, and false if it does not fit. Null fits every
// type, but not as an item of a typed list or a vector.
func Convert(t schema.PropertyType, v value.Value) (value.Value, bool) {
	switch kind := v.Kind(); {
	case t.UTC && kind != value.KindNull:
		if instant, fits := Convert(schema.PropertyType{Name: t.Name}, v); fits {
			return value.DateTime(instant.Time().UTC()), true
		}
	case kind == value.KindNull || kind == storedKinds[t.Name]:
		return v, true
	case t.Name == schema.DocumentType && Storable(v) == nil:
		return v, true
	case t.Name == schema.FloatType && kind == value.KindInt:
		if f := v.Float(); f < 1<<63 && int64(f) == v.Int() {
			return value.Float(f), true
		}
	case t.Name == schema.TimestampType && kind == value.KindInt:
		return value.DateTime(time.UnixMilli(v.Int()).UTC()), true
	case t.Name == schema.TimestampType && kind == value.KindString:
		parsed, err := temporal.Parse(value.KindDateTime, v.Text())
		return parsed, err == nil
	case t.Name == schema.ListType && kind == value.KindList:
		return convertItems(t.Item, v)
	case t.Name == schema.VectorType && kind == value.KindList && (t.Dimensions == 0 || t.Dimensions == v.Len()):
		return packVector(v)
	}
	return null, false
}

func convertItems(t *schema.PropertyType, list value.Value) (value.Value, bool) {
	if t == nil {
		return list, true
	}
	items := make([]value.Value, list.Len())
	for i := range items {
		if items[i], _ = Convert(*t, list.At(i)); items[i].IsNull() {
			return null, false
		}
	}
	return value.List(items...), true
}

func packVector(list value.Value) (value.Value, bool) {
	floats, packed := list.Vector()
	if !packed {
		floats = make([]float32, list.Len())
		for i, item := range list.List() {
			if !isNumber(item) {
				return null, false
			}
			floats[i] = float32(item.Float())
		}
	}
	for _, f := range floats {
		if math.IsNaN(float64(f)) || math.IsInf(float64(f), 0) {
			return null, false
		}
	}
	return value.Vector(floats), true
}
