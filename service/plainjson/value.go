package plainjson

import (
	"encoding/base64"
	"math"
	"strconv"

	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

func (s Style) value(b []byte, v *settv1.Value) []byte {
	switch k := v.GetKind().(type) {
	case *settv1.Value_NullValue:
		return append(b, "null"...)
	case *settv1.Value_BoolValue:
		return strconv.AppendBool(b, k.BoolValue)
	case *settv1.Value_IntValue:
		return strconv.AppendInt(b, k.IntValue, 10)
	case *settv1.Value_FloatValue:
		if math.IsNaN(k.FloatValue) || math.IsInf(k.FloatValue, 0) {
			return s.end(appendFloat(s.tag(b, "float"), k.FloatValue))
		}
		return appendFloat(b, k.FloatValue)
	case *settv1.Value_StringValue:
		return AppendString(b, k.StringValue)
	case *settv1.Value_BytesValue:
		b = base64.StdEncoding.AppendEncode(append(s.tag(b, "bytes"), '"'), k.BytesValue)
		return s.end(append(b, '"'))
	case *settv1.Value_ListValue:
		return s.values(b, k.ListValue.GetValues())
	case *settv1.Value_MapValue:
		entries := k.MapValue.GetEntries()
		if _, looksTagged := entries[typeKey]; looksTagged {
			return s.end(s.entries(s.tag(b, "map"), entries))
		}
		return s.entries(b, entries)
	case *settv1.Value_VectorValue:
		b = append(s.tag(b, "vector"), '[')
		for _, f := range k.VectorValue.GetValues() {
			b = append(appendFloat(b, float64(f)), ',')
		}
		return s.end(closeWith(b, ']'))
	case *settv1.Value_NodeValue:
		return s.end(s.node(s.tag(b, "node"), k.NodeValue))
	case *settv1.Value_RelationshipValue:
		return s.end(s.relationship(s.tag(b, "relationship"), k.RelationshipValue))
	case *settv1.Value_PathValue:
		return s.end(s.path(s.tag(b, "path"), k.PathValue))
	case *settv1.Value_PointValue:
		return s.end(s.Append(s.tag(b, "point"), k.PointValue))
	default:
		t, err := wire.Decode(v)
		if err != nil {
			panic(err) // a reply holds only what wire.Encode made, or wire.Decode has passed
		}
		return s.end(AppendString(s.tag(b, temporalTags[t.Kind()]), t.String()))
	}
}

func (s Style) tag(b []byte, name string) []byte {
	if !s.Typed {
		return b
	}
	return append(append(append(b, `{"$type":"`...), name...), `","value":`...)
}

func (s Style) end(b []byte) []byte {
	if !s.Typed {
		return b
	}
	return append(b, '}')
}

func (s Style) values(b []byte, items []*settv1.Value) []byte {
	b = append(b, '[')
	for _, item := range items {
		b = append(s.value(b, item), ',')
	}
	return closeWith(b, ']')
}

func (s Style) entries(b []byte, entries map[string]*settv1.Value) []byte {
	b = append(b, '{')
	for _, key := range wire.SortedKeys(make([]string, 0, 16), entries) {
		b = append(s.value(append(AppendString(b, key), ':'), entries[key]), ',')
	}
	return closeWith(b, '}')
}

// node and relationship write what [Style.Append] would, without its reflection.
func (s Style) node(b []byte, n *settv1.Node) []byte {
	b = strconv.AppendInt(append(b, `{"id":`...), n.GetId(), 10)
	b = AppendStrings(append(b, `,"labels":`...), n.GetLabels())
	return append(s.entries(append(b, `,"properties":`...), n.GetProperties()), '}')
}

func (s Style) relationship(b []byte, r *settv1.Relationship) []byte {
	b = strconv.AppendInt(append(b, `{"id":`...), r.GetId(), 10)
	b = AppendString(append(b, `,"type":`...), r.GetType())
	b = strconv.AppendInt(append(b, `,"start":`...), r.GetStart(), 10)
	b = strconv.AppendInt(append(b, `,"end":`...), r.GetEnd(), 10)
	return append(s.entries(append(b, `,"properties":`...), r.GetProperties()), '}')
}

func (s Style) path(b []byte, p *settv1.Path) []byte {
	b = append(b, `{"nodes":[`...)
	for _, n := range p.GetNodes() {
		b = append(s.node(b, n), ',')
	}
	b = append(closeWith(b, ']'), `,"relationships":[`...)
	for _, r := range p.GetRelationships() {
		b = append(s.relationship(b, r), ',')
	}
	return append(closeWith(b, ']'), '}')
}
