package wire

import (
	"strings"

	grpcstatus "google.golang.org/grpc/status"

	"github.com/settdb/sett/cypher/status"
	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// gRPC sends an error in its trailers, which several implementations cap at 8 KiB in all. The text there
// is percent-encoded and the details are in base64, so these lengths keep the worst case under the cap.
const (
	maxStatusText = 640
	maxDetailText = 3200
)

// EncodeError returns any error as a message, with the status code that fits it best.
func EncodeError(err error) *settv1.Error {
	e := status.Of(err)
	return &settv1.Error{Code: string(e.Code), Message: strings.ToValidUTF8(e.Message, "\uFFFD"), Position: encodePosition(e.Position)}
}

// EncodeNotifications returns notifications as messages.
func EncodeNotifications(notifications []status.Notification) []*settv1.Notification {
	var messages []*settv1.Notification
	for _, n := range notifications {
		messages = append(messages, &settv1.Notification{
			Code: string(n.Code), Message: strings.ToValidUTF8(n.Message, "\uFFFD"), Position: encodePosition(n.Position),
		})
	}
	return messages
}

func encodePosition(p status.Position) *settv1.Position {
	if p.Line == 0 {
		return nil
	}
	return &settv1.Position{Line: int32(p.Line), Column: int32(p.Column)}
}

// DecodePosition returns the position that a message holds. It has no offset.
func DecodePosition(m *settv1.Position) status.Position {
	return status.Position{Line: int(m.GetLine()), Column: int(m.GetColumn())}
}

// ToGRPC returns err as a gRPC status with a [settv1.Error] for its detail. A very long message loses its
// middle.
func ToGRPC(err error) error {
	if err == nil {
		return nil
	}
	e, detail := status.Of(err), EncodeError(err)
	detail.Message = shorten(detail.Message, maxDetailText)
	plain := grpcstatus.New(CodesOf(e.Code).GRPC, shorten(e.Error(), maxStatusText))
	if detailed, err := plain.WithDetails(detail); err == nil {
		return detailed.Err()
	}
	return plain.Err()
}

// FromGRPC returns the error that [ToGRPC] put in a status. It reports false for a failure of gRPC itself,
// such as a lost connection, after which it is not known whether the request ran.
func FromGRPC(err error) (*status.Error, bool) {
	for _, detail := range grpcstatus.Convert(err).Details() {
		if m, ok := detail.(*settv1.Error); ok {
			return &status.Error{Code: status.Code(m.GetCode()), Message: m.GetMessage(), Position: DecodePosition(m.GetPosition())}, true
		}
	}
	return nil, false
}

// shorten keeps both ends of a message: the first says what is wrong, and the last what to do.
func shorten(text string, maxBytes int) string {
	if len(text) > maxBytes {
		text = text[:maxBytes/2] + " ... " + text[len(text)-maxBytes/2:]
	}
	return strings.ToValidUTF8(text, "")
}
