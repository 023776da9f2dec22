package plainjson

import (
	"slices"

	"google.golang.org/protobuf/reflect/protoreflect"

	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// Schema is a JSON Schema, ready for encoding/json.
type Schema = map[string]any

// Schemas holds JSON Schemas by name, as the components of an OpenAPI 3.1 document do.
type Schemas map[string]Schema

// Ref returns a reference to the schema with a name.
func Ref(name string) Schema { return Schema{"$ref": "#/components/schemas/" + name} }

// Object returns the schema of an object that has no other properties.
func Object(properties Schema, required ...string) Schema {
	object := Schema{"type": "object", "properties": properties, "additionalProperties": false}
	if len(required) > 0 {
		object["required"] = required
	}
	return object
}

// Request adds the schema of what [Unmarshal] reads for a message, and returns a reference to it.
func (s Schemas) Request(message protoreflect.MessageDescriptor) Schema {
	return s.message(message, false)
}

// Reply adds the schema of what [Style.Append] writes for a message, and returns a reference to it.
func (s Schemas) Reply(message protoreflect.MessageDescriptor) Schema {
	return s.message(message, true)
}

func (s Schemas) message(message protoreflect.MessageDescriptor, reply bool) Schema {
	switch message.FullName() {
	case valueName:
		return s.value()
	case rowName:
		return Schema{"type": "array", "items": s.value()}
	case mapName:
		return Schema{"type": "object", "additionalProperties": s.value()}
	case timestampName:
		return Schema{"type": "string", "format": "date-time"}
	}
	name := string(message.Name())
	if _, known := s[name]; known {
		return Ref(name)
	}
	s[name] = nil // a message can hold itself
	properties, required := Schema{}, []string(nil)
	for i := range message.Fields().Len() {
		field := message.Fields().Get(i)
		properties[string(field.Name())] = s.field(field, reply)
		if reply && !field.HasPresence() {
			required = append(required, string(field.Name()))
		}
	}
	s[name] = Object(properties, required...)
	return Ref(name)
}

func (s Schemas) field(field protoreflect.FieldDescriptor, reply bool) Schema {
	switch {
	case field.IsMap():
		return Schema{"type": "object", "additionalProperties": s.single(field.MapValue(), reply)}
	case field.IsList():
		return Schema{"type": "array", "items": s.single(field, reply)}
	default:
		return s.single(field, reply)
	}
}

func (s Schemas) single(field protoreflect.FieldDescriptor, reply bool) Schema {
	switch field.Kind() {
	case protoreflect.BoolKind:
		return Schema{"type": "boolean"}
	case protoreflect.StringKind:
		return Schema{"type": "string"}
	case protoreflect.Int32Kind, protoreflect.Int64Kind:
		return Schema{"type": "integer", "format": field.Kind().String()}
	case protoreflect.DoubleKind:
		return Schema{"type": "number", "format": "double"}
	case protoreflect.MessageKind:
		return s.message(field.Message(), reply)
	default:
		panic(unsupported(field))
	}
}

func (s Schemas) value() Schema {
	self := Ref("Value")
	if _, known := s["Value"]; known {
		return self
	}
	s["Value"] = nil
	s["Tagged"] = Object(Schema{typeKey: Schema{"enum": slices.Concat(parameterTags, entityTags)}, "value": self}, typeKey, "value")
	s["Tagged"]["description"] = "A value that JSON has no type for, in a parameter or in the reply to a request that sets `typed`. " +
		"Times and durations are ISO 8601, and bytes base64. A map that has a `$type` key of its own goes inside the tag `map`. " +
		"A node, relationship or path cannot be a parameter."
	s["Value"] = Schema{
		"description": "A Cypher value. A number with no point or exponent is an exact 64-bit integer, and any other a float. " +
			"Unless the request sets `typed`, a reply has times, durations, bytes, NaN and the infinities as strings.",
		"anyOf": []Schema{
			{"type": "null"}, {"type": "boolean"}, {"type": "integer", "format": "int64"}, {"type": "number", "format": "double"},
			{"type": "string"}, {"type": "array", "items": self},
			Ref("Tagged"),
			s.Reply((*settv1.Node)(nil).ProtoReflect().Descriptor()),
			s.Reply((*settv1.Relationship)(nil).ProtoReflect().Descriptor()),
			s.Reply((*settv1.Path)(nil).ProtoReflect().Descriptor()),
			s.Reply((*settv1.Point)(nil).ProtoReflect().Descriptor()),
			{"type": "object", "additionalProperties": self},
		},
	}
	return self
}
