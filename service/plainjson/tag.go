package plainjson

import (
	"encoding/base64"
	"math"
	"strconv"
	"strings"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/temporal"
	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

const typeKey = "$type"

// temporalTags names the temporal kinds as Cypher's functions do.
var temporalTags = map[value.Kind]string{
	value.KindDate:          "date",
	value.KindTime:          "time",
	value.KindLocalTime:     "localtime",
	value.KindDateTime:      "datetime",
	value.KindLocalDateTime: "localdatetime",
	value.KindDuration:      "duration",
}

var (
	parameterTags = []string{
		"date", "time", "localtime", "datetime", "localdatetime", "duration",
		"bytes", "point", "vector", "float", "integer", "map",
	}
	entityTags = []string{"node", "relationship", "path"}
)

// resolve replaces each tag in v by the value that it stands for. It runs after the parser, from the
// outside in, because "$type" may follow "value", whose meaning depends on it.
func resolve(v *settv1.Value) *wire.Fault {
	for i, item := range v.GetListValue().GetValues() {
		if fault := resolve(item); fault != nil {
			return fault.Index(i)
		}
	}
	entries := v.GetMapValue().GetEntries()
	tag, tagged := entries[typeKey]
	if !tagged {
		return resolveEntries(entries)
	}
	content, ok := entries["value"]
	if !ok || len(entries) != 2 || tag.GetStringValue() == "" {
		return wire.Faultf(`an object with a "$type" is a tag: {"$type": "name", "value": ...}. ` +
			`For a map that has such a key, write {"$type": "map", "value": {...}}`)
	}
	resolved, fault := untag(tag.GetStringValue(), content)
	v.Kind = resolved.GetKind()
	return fault
}

func resolveEntries(entries map[string]*settv1.Value) *wire.Fault {
	for key, entry := range entries {
		if fault := resolve(entry); fault != nil {
			return fault.Key(key)
		}
	}
	return nil
}

func untag(tag string, content *settv1.Value) (*settv1.Value, *wire.Fault) {
	text, isText := content.GetKind().(*settv1.Value_StringValue)
	needs := func(what string) (*settv1.Value, *wire.Fault) {
		return nil, wire.Faultf("the value of the tag %s must be %s", tag, what)
	}
	switch tag {
	case "map":
		if content.GetMapValue() == nil {
			return needs("an object")
		}
		return content, resolveEntries(content.GetMapValue().GetEntries())
	case "bytes":
		b, err := base64.StdEncoding.DecodeString(content.GetStringValue())
		if !isText || err != nil {
			return needs("a string in standard, padded base64")
		}
		return wire.Encode(value.Bytes(b)), nil
	case "float":
		f, ok := floatOf(content)
		if !ok {
			return needs(`a number, "NaN", "Infinity" or "-Infinity"`)
		}
		return wire.Encode(value.Float(f)), nil
	case "integer":
		if _, ok := content.GetKind().(*settv1.Value_IntValue); ok {
			return content, nil
		}
		n, err := strconv.ParseInt(content.GetStringValue(), 10, 64)
		if err != nil {
			return needs("a 64-bit integer, or its digits as a string")
		}
		return wire.Encode(value.Int(n)), nil
	case "vector":
		if content.GetListValue() == nil {
			return needs("an array of numbers")
		}
		return untagVector(content.GetListValue().GetValues())
	case "point":
		if p, ok := pointOf(content.GetMapValue().GetEntries()); ok {
			return &settv1.Value{Kind: &settv1.Value_PointValue{PointValue: p}}, nil
		}
		return needs(`an object of the numbers "srid", "x", "y" and, in three dimensions, "z"`)
	case "node", "relationship", "path":
		return nil, wire.Faultf(wire.NotAParameter)
	}
	for kind, name := range temporalTags {
		if name != tag {
			continue
		}
		if !isText {
			return needs("a string in ISO 8601")
		}
		v, err := temporal.Parse(kind, text.StringValue)
		if err != nil {
			return nil, wire.Faultf("%s", status.Of(err).Message)
		}
		return wire.Encode(v), nil
	}
	return nil, wire.Faultf("there is no tag %.40q.%s The tags are %s", tag, status.DidYouMean(tag, parameterTags), strings.Join(parameterTags, ", "))
}

func floatOf(v *settv1.Value) (float64, bool) {
	switch k := v.GetKind().(type) {
	case *settv1.Value_FloatValue:
		return k.FloatValue, true
	case *settv1.Value_IntValue:
		return float64(k.IntValue), true
	}
	switch v.GetStringValue() {
	case "NaN":
		return math.NaN(), true
	case "Infinity":
		return math.Inf(1), true
	case "-Infinity":
		return math.Inf(-1), true
	}
	return 0, false
}

func untagVector(items []*settv1.Value) (*settv1.Value, *wire.Fault) {
	floats := make([]float32, len(items))
	for i, item := range items {
		f, ok := floatOf(item)
		if floats[i] = float32(f); !ok || math.IsInf(float64(floats[i]), 0) != math.IsInf(f, 0) {
			return nil, wire.Faultf("a vector holds only numbers that fit a 32-bit float").Index(i)
		}
	}
	return wire.Encode(value.Vector(floats)), nil
}

func pointOf(entries map[string]*settv1.Value) (*settv1.Point, bool) {
	srid := entries["srid"].GetIntValue()
	x, hasX := floatOf(entries["x"])
	y, hasY := floatOf(entries["y"])
	p, fields := &settv1.Point{Srid: int32(srid), X: x, Y: y}, 3
	if z, hasZ := floatOf(entries["z"]); hasZ {
		p.Z, fields = &z, 4
	}
	return p, hasX && hasY && srid > 0 && srid <= math.MaxInt32 && len(entries) == fields
}
