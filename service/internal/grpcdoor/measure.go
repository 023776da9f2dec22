package grpcdoor

import (
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/settdb/sett/service/wire"
)

// fits reports whether data would decode into message within so many bytes of memory. Two bytes on the wire
// can be a message of a hundred, so a request within the limit on its size could still exhaust the process.
// One too short for that is not looked at.
func fits(data mem.BufferSlice, message any, memory int64) bool {
	most := memory / wire.ValueBytes
	if int64(data.Len()/2) <= most {
		return true
	}
	whole := data.MaterializeToBuffer(mem.DefaultBufferPool())
	defer whole.Free()
	return countMessages(whole.ReadOnlyData(), message.(proto.Message).ProtoReflect().Descriptor(), protowire.DefaultRecursionLimit) <= most
}

// countMessages counts the messages nested in an encoded one. It stops where decoding would fail.
func countMessages(encoded []byte, message protoreflect.MessageDescriptor, depth int) (count int64) {
	for len(encoded) > 0 && depth > 0 {
		number, kind, tagSize := protowire.ConsumeTag(encoded)
		if tagSize < 0 {
			break
		}
		size := protowire.ConsumeFieldValue(number, kind, encoded[tagSize:])
		if size < 0 {
			break
		}
		if field := message.Fields().ByNumber(number); kind == protowire.BytesType && field != nil && field.Message() != nil {
			nested, _ := protowire.ConsumeBytes(encoded[tagSize:])
			count += 1 + countMessages(nested, field.Message(), depth-1)
		}
		encoded = encoded[tagSize+size:]
	}
	return count
}
