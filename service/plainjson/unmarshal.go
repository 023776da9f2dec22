package plainjson

import (
	"strings"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/settdb/sett/cypher/status"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

// The messages whose JSON does not follow from their descriptors.
const (
	valueName     protoreflect.FullName = "sett.v1.Value"
	mapName       protoreflect.FullName = "sett.v1.MapValue"
	rowName       protoreflect.FullName = "sett.v1.Row"
	timestampName protoreflect.FullName = "google.protobuf.Timestamp"
)

// ParseValue reads one value, which may hold tags.
func ParseValue(text []byte, limits Limits) (*settv1.Value, error) {
	v, _, err := parse(text, limits)
	if err != nil {
		return nil, err
	}
	if fault := resolve(v); fault != nil {
		return nil, fault.In("")
	}
	return v, nil
}

// ParseUntagged reads one value, in which "$type" is a key like any other.
func ParseUntagged(text []byte, limits Limits) (*settv1.Value, error) {
	v, _, err := parse(text, limits)
	return v, err
}

// Unmarshal reads a request into m. An empty text is an empty request, and a field that is null is not set.
// The error is a [status.Error] that says where the fault is.
func Unmarshal(text []byte, m proto.Message, limits Limits) error {
	if len(text) == 0 {
		return nil
	}
	v, tagged, err := parse(text, limits)
	if err != nil {
		return err
	}
	if fault := (binder{tagged}).message(m.ProtoReflect(), v); fault != nil {
		return fault.In("")
	}
	return nil
}

// binder moves parsed JSON into the fields of a message.
type binder struct{ tagged bool }

func (b binder) message(m protoreflect.Message, v *settv1.Value) *wire.Fault {
	if v.GetMapValue() == nil {
		return wire.Faultf("expected a JSON object. %s", describeFields(m.Descriptor()))
	}
	for name, content := range v.GetMapValue().GetEntries() {
		field := m.Descriptor().Fields().ByName(protoreflect.Name(name))
		if field == nil {
			return wire.Faultf("there is no field %.80q.%s %s", name, status.DidYouMean(name, fieldNames(m.Descriptor())), describeFields(m.Descriptor()))
		}
		if _, null := content.GetKind().(*settv1.Value_NullValue); null {
			continue
		}
		if fault := b.field(m, field, content); fault != nil {
			return fault.Key(name)
		}
	}
	return nil
}

func (b binder) field(m protoreflect.Message, field protoreflect.FieldDescriptor, v *settv1.Value) *wire.Fault {
	switch {
	case field.IsMap():
		if v.GetMapValue() == nil {
			return wire.Faultf("expected an object")
		}
		entries := m.Mutable(field).Map()
		for key, entry := range v.GetMapValue().GetEntries() {
			bound, fault := b.single(field.MapValue(), entry, entries.NewValue)
			if fault != nil {
				return fault.Key(key)
			}
			entries.Set(protoreflect.ValueOfString(key).MapKey(), bound)
		}
	case field.IsList():
		if v.GetListValue() == nil {
			return wire.Faultf("expected an array")
		}
		list := m.Mutable(field).List()
		for i, item := range v.GetListValue().GetValues() {
			bound, fault := b.single(field, item, list.NewElement)
			if fault != nil {
				return fault.Index(i)
			}
			list.Append(bound)
		}
	default:
		bound, fault := b.single(field, v, func() protoreflect.Value { return m.NewField(field) })
		if fault != nil {
			return fault
		}
		m.Set(field, bound)
	}
	return nil
}

func (b binder) single(field protoreflect.FieldDescriptor, v *settv1.Value, empty func() protoreflect.Value) (none protoreflect.Value, _ *wire.Fault) {
	switch field.Kind() {
	case protoreflect.BoolKind:
		if k, ok := v.GetKind().(*settv1.Value_BoolValue); ok {
			return protoreflect.ValueOfBool(k.BoolValue), nil
		}
		return none, wire.Faultf("expected true or false")
	case protoreflect.StringKind:
		if k, ok := v.GetKind().(*settv1.Value_StringValue); ok {
			return protoreflect.ValueOfString(k.StringValue), nil
		}
		return none, wire.Faultf("expected a string")
	case protoreflect.Int64Kind:
		if k, ok := v.GetKind().(*settv1.Value_IntValue); ok {
			return protoreflect.ValueOfInt64(k.IntValue), nil
		}
		return none, wire.Faultf("expected an integer, with no point or exponent")
	case protoreflect.MessageKind:
		return b.nested(field.Message(), v, empty)
	default:
		panic(unsupported(field))
	}
}

func (b binder) nested(message protoreflect.MessageDescriptor, v *settv1.Value, empty func() protoreflect.Value) (none protoreflect.Value, fault *wire.Fault) {
	switch message.FullName() {
	case valueName:
		if b.tagged {
			fault = resolve(v)
		}
		return protoreflect.ValueOfMessage(v.ProtoReflect()), fault
	case timestampName:
		t, err := time.Parse(time.RFC3339Nano, v.GetStringValue())
		if err != nil {
			return none, wire.Faultf(`expected a timestamp as a reply has it, such as "2026-03-15T10:00:00.123456Z"`)
		}
		return protoreflect.ValueOfMessage(timestamppb.New(t).ProtoReflect()), nil
	default:
		bound := empty()
		return bound, b.message(bound.Message(), v)
	}
}

func fieldNames(message protoreflect.MessageDescriptor) []string {
	names := make([]string, message.Fields().Len())
	for i := range names {
		names[i] = string(message.Fields().Get(i).Name())
	}
	return names
}

func describeFields(message protoreflect.MessageDescriptor) string {
	if message.Fields().Len() == 0 {
		return "It has no fields"
	}
	return "The fields are " + strings.Join(fieldNames(message), ", ")
}

// unsupported is for a proto that has grown a kind of field that this package has yet to learn.
func unsupported(field protoreflect.FieldDescriptor) string {
	return "plainjson: no JSON for the " + field.Kind().String() + " field " + string(field.FullName())
}
