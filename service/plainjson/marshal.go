package plainjson

import (
	"slices"
	"strconv"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/timestamppb"

	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// TimestampLayout has a fixed width, so that timestamps sort as text.
const TimestampLayout = "2006-01-02T15:04:05.000000Z"

// Style is how values are written.
type Style struct {
	// Typed tags each value that JSON has no type for.
	Typed bool
}

// Append appends a reply to b, on one line.
func (s Style) Append(b []byte, m proto.Message) []byte {
	switch m := m.(type) {
	case *settv1.Value:
		return s.value(b, m)
	case *settv1.Row:
		return s.values(b, m.GetValues())
	case *settv1.MapValue:
		return s.entries(b, m.GetEntries())
	case *timestamppb.Timestamp:
		return append(m.AsTime().AppendFormat(append(b, '"'), TimestampLayout), '"')
	}
	message := m.ProtoReflect()
	fields := message.Descriptor().Fields()
	b = append(b, '{')
	for i := range fields.Len() {
		field := fields.Get(i)
		if field.HasPresence() && !message.Has(field) {
			continue
		}
		b = append(append(append(b, '"'), field.Name()...), '"', ':')
		b = append(s.field(b, field, message.Get(field)), ',')
	}
	return closeWith(b, '}')
}

// closeWith ends an array or object in which every member has a comma after it.
func closeWith(b []byte, bracket byte) []byte {
	if last := len(b) - 1; b[last] == ',' {
		b = b[:last]
	}
	return append(b, bracket)
}

func (s Style) field(b []byte, field protoreflect.FieldDescriptor, v protoreflect.Value) []byte {
	switch {
	case field.IsList():
		b = append(b, '[')
		list := v.List()
		for i := range list.Len() {
			b = append(s.single(b, field, list.Get(i)), ',')
		}
		return closeWith(b, ']')
	case field.IsMap():
		var keys []string
		for key := range v.Map().Range {
			keys = append(keys, key.String())
		}
		slices.Sort(keys)
		b = append(b, '{')
		for _, key := range keys {
			b = append(AppendString(b, key), ':')
			b = append(s.single(b, field.MapValue(), v.Map().Get(protoreflect.ValueOfString(key).MapKey())), ',')
		}
		return closeWith(b, '}')
	default:
		return s.single(b, field, v)
	}
}

func (s Style) single(b []byte, field protoreflect.FieldDescriptor, v protoreflect.Value) []byte {
	switch field.Kind() {
	case protoreflect.BoolKind:
		return strconv.AppendBool(b, v.Bool())
	case protoreflect.StringKind:
		return AppendString(b, v.String())
	case protoreflect.Int32Kind, protoreflect.Int64Kind:
		return strconv.AppendInt(b, v.Int(), 10)
	case protoreflect.DoubleKind:
		return appendFloat(b, v.Float())
	case protoreflect.MessageKind:
		return s.Append(b, v.Message().Interface())
	default:
		panic(unsupported(field))
	}
}
