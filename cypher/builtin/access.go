package builtin

import (
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/temporal"
	"github.com/settdb/sett/cypher/value"
)

// Field returns v.key: an entry of a map, a property, or a component of a temporal value or a point.
func Field(env *Env, v value.Value, key string) (value.Value, error) {
	switch kind := v.Kind(); {
	case kind == value.KindNull:
		return null, nil
	case kind == value.KindMap:
		return v.Get(key), nil
	case isEntity(v):
		return env.Graph.Property(entityOf(v), v.ID(), env.Graph.Token(graph.PropertyKeys, key))
	case kind == value.KindPoint:
		return coordinate(v.Point(), key)
	case isTemporal(v):
		return temporal.Component(v, key)
	default:
		return null, badOperand("cannot read %.80q from %s: only maps, nodes, relationships, points and temporal values have keys", key, kind)
	}
}

// Subscript returns a[b]. A negative index counts from the end of a list, and one outside it gives null.
func Subscript(env *Env, a, b value.Value) (value.Value, error) {
	switch {
	case a.IsNull() || b.IsNull():
		return null, nil
	case isList(a) && b.Kind() == value.KindInt:
		i := b.Int()
		if i < 0 {
			i += int64(a.Len())
		}
		return a.At(int(i)), nil
	case isList(a):
		return null, badOperand("a list is indexed by an INTEGER, not %s", b.Kind())
	case a.Kind() != value.KindMap && !isEntity(a) && a.Kind() != value.KindPoint && !isTemporal(a):
		return null, badOperand("[ ] needs a list, map, node or relationship, but got %s", a.Kind())
	case !isString(b):
		return null, status.Errorf(status.TypeError, "a %s is indexed by a STRING, not %s", a.Kind(), b.Kind()).
			With(status.MapElementAccessByNonString)
	default:
		return Field(env, a, b.Text())
	}
}

// Slice returns list[from..to]. Negative bounds count from the end, and bounds outside the list stop at it.
func Slice(_ *Env, list, from, to value.Value) (value.Value, error) {
	switch {
	case list.IsNull() || from.IsNull() || to.IsNull():
		return null, nil
	case !isList(list):
		return null, badOperand("[..] needs a list, but got %s. For part of a string, use substring()", list.Kind())
	case !bothInts(from, to):
		return null, badOperand("the bounds of a slice are integers, not %s and %s", from.Kind(), to.Kind())
	}
	n := int64(list.Len())
	clamp := func(i int64) int64 {
		if i < 0 {
			return max(i+n, 0)
		}
		return min(i, n)
	}
	start := clamp(from.Int())
	end := max(start, clamp(to.Int()))
	if floats, packed := list.Vector(); packed {
		return value.Vector(floats[start:end]), nil
	}
	return value.List(list.List()[start:end]...), nil
}

// PropertiesOf returns a map as it is, and the properties of a node or relationship as a map.
func PropertiesOf(env *Env, v value.Value) (value.Value, error) {
	if v.IsNull() || v.Kind() == value.KindMap {
		return v, nil
	}
	if !isEntity(v) {
		return null, badOperand("expected a map, node or relationship, but got %s", v.Kind())
	}
	properties, err := env.Graph.Properties(entityOf(v), v.ID())
	if err != nil {
		return null, err
	}
	type entry struct {
		key   string
		value value.Value
	}
	entries := make([]entry, len(properties))
	for i, p := range properties {
		entries[i] = entry{env.Graph.Name(graph.PropertyKeys, p.Key), p.Value}
	}
	slices.SortFunc(entries, func(a, b entry) int { return strings.Compare(a.key, b.key) })
	keys, values := make([]string, len(entries)), make([]value.Value, len(entries))
	for i, e := range entries {
		keys[i], values[i] = e.key, e.value
	}
	return value.SortedMap(keys, values), nil
}

func isEntity(v value.Value) bool {
	return v.Kind() == value.KindNode || v.Kind() == value.KindRelationship
}

func entityOf(v value.Value) graph.Entity {
	if v.Kind() == value.KindNode {
		return graph.Node
	}
	return graph.Relationship
}
