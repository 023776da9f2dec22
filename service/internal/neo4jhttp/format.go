package neo4jhttp

import (
	"fmt"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/service/plainjson"
)

func appendArray[T any](b []byte, items []T, appendItem func([]byte, T) []byte) []byte {
	b = append(b, '[')
	for i, item := range items {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendItem(b, item)
	}
	return append(b, ']')
}

// appendValue writes the row format, in which a node or relationship is its properties.
func appendValue(b []byte, v value.Value) []byte {
	switch v.Kind() {
	case value.KindNode:
		return appendObject(b, v.Node().Properties)
	case value.KindRelationship:
		return appendObject(b, v.Relationship().Properties)
	case value.KindMap:
		return appendObject(b, v)
	case value.KindPath:
		return appendArray(b, v.Path(), appendValue)
	case value.KindList:
		return appendArray(b, v.List(), appendValue)
	case value.KindPoint:
		return appendPoint(b, v.Point())
	default:
		return appendScalar(b, v)
	}
}

func appendObject(b []byte, m value.Value) []byte {
	b = append(b, '{')
	for i, key := range m.Keys() {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendValue(append(plainjson.AppendString(b, key), ':'), m.Values()[i])
	}
	return append(b, '}')
}

var systemNames = map[int32]string{value.WGS84: "wgs-84", value.WGS84In3D: "wgs-84-3d", value.Cartesian: "cartesian", value.Cartesian3D: "cartesian-3d"}

func appendPoint(b []byte, p value.Point) []byte {
	coordinates := []value.Value{value.Float(p.X), value.Float(p.Y)}
	if p.HasZ() {
		coordinates = append(coordinates, value.Float(p.Z))
	}
	b = appendArray(append(b, `{"type":"Point","coordinates":`...), coordinates, appendScalar)
	return fmt.Appendf(b, `,"crs":{"srid":%d,"name":%q}}`, p.SRID, systemNames[p.SRID])
}

var metaTypes = map[value.Kind]string{
	value.KindNode: "node", value.KindRelationship: "relationship", value.KindPoint: "point", value.KindDuration: "duration",
	value.KindDate: "date", value.KindTime: "time", value.KindLocalTime: "localtime", value.KindDateTime: "datetime", value.KindLocalDateTime: "localdatetime",
}

// appendMeta writes what the row format leaves out of a value, or null if that is nothing.
func appendMeta(b []byte, v value.Value) []byte {
	switch kind := v.Kind(); {
	case kind == value.KindNode || kind == value.KindRelationship:
		return fmt.Appendf(b, `{"id":%d,"type":%q,"deleted":false}`, v.ID(), metaTypes[kind])
	case metaTypes[kind] != "":
		return fmt.Appendf(b, `{"type":%q}`, metaTypes[kind])
	}
	holdsEntity := false
	eachEntity(v, func(value.Value) { holdsEntity = true })
	if !holdsEntity {
		return append(b, "null"...)
	}
	return appendArray(b, partsOf(v), appendMeta)
}

// partsOf returns the values inside a list, map or path.
func partsOf(v value.Value) []value.Value {
	switch _, packed := v.Vector(); {
	case packed:
		return nil
	case v.Kind() == value.KindPath:
		return v.Path()
	case v.Kind() == value.KindMap:
		return v.Values()
	default:
		return v.List()
	}
}

func eachEntity(v value.Value, visit func(value.Value)) {
	if v.Kind() == value.KindNode || v.Kind() == value.KindRelationship {
		visit(v)
	}
	for _, part := range partsOf(v) {
		eachEntity(part, visit)
	}
}

// appendGraph writes the graph format: each node and relationship of a row, once.
func appendGraph(b []byte, row []value.Value) []byte {
	type key struct {
		kind value.Kind
		id   value.ID
	}
	seen, found := map[key]bool{}, map[value.Kind][]value.Value{}
	eachEntity(value.List(row...), func(e value.Value) {
		if k := (key{e.Kind(), e.ID()}); !seen[k] {
			seen[k], found[k.kind] = true, append(found[k.kind], e)
		}
	})
	b = appendArray(append(b, `{"nodes":`...), found[value.KindNode], func(b []byte, v value.Value) []byte {
		b = plainjson.AppendStrings(fmt.Appendf(b, `{"id":"%d","labels":`, v.ID()), v.Node().Labels)
		return append(appendValue(append(b, `,"properties":`...), v), '}')
	})
	b = appendArray(append(b, `,"relationships":`...), found[value.KindRelationship], func(b []byte, v value.Value) []byte {
		r := v.Relationship()
		b = plainjson.AppendString(fmt.Appendf(b, `{"id":"%d","type":`, r.ID), r.Type)
		return append(appendValue(fmt.Appendf(b, `,"startNode":"%d","endNode":"%d","properties":`, r.Start, r.End), v), '}')
	})
	return append(b, '}')
}
