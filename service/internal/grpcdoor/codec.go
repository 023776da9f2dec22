package grpcdoor

import (
	"context"
	"errors"
	"fmt"
	"io"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/encoding"
	"google.golang.org/grpc/mem"
	grpcstatus "google.golang.org/grpc/status"

	"github.com/settdb/sett/cypher/status"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/internal/handler"
)

// codec is protobuf, except that it leaves its errors in an [envelope]. If it returned them, gRPC would
// answer at once with INTERNAL, for what is the client's mistake and has a status code.
type codec struct {
	encoding.CodecV2
	options Options
}

type envelope struct {
	message any
	err     error
}

func (c codec) Unmarshal(data mem.BufferSlice, into any) error {
	e, ours := into.(*envelope)
	if !ours {
		return c.CodecV2.Unmarshal(data, into)
	}
	if _, staged := e.message.(*settv1.ImportRequest); staged {
		// An import is outside the limits, however low they are set. What is left only protects the process.
		c.options.MaxRequest, c.options.Memory = max(c.options.MaxRequest, requestSlack), max(c.options.Memory, 1<<30)
	}
	if int64(data.Len()) > c.options.MaxRequest {
		e.err = handler.RequestTooLarge(c.options.MaxRequest)
	} else if !fits(data, e.message, c.options.Memory) {
		e.err = status.Errorf(status.LimitExceeded,
			"the request holds more values than fit in --query-memory. Send them in several requests, or raise the limit")
	} else if err := c.CodecV2.Unmarshal(data, e.message); err != nil {
		e.err = status.Errorf(status.RequestInvalidFormat, "the request is not a valid message of its type: %w", err)
	}
	return nil
}

// receive reads a request into message, by one of gRPC's functions for that.
func receive(read func(any) error, message any) error {
	e := envelope{message: message}
	if err := read(&e); err != nil {
		return transportError(err)
	}
	return e.err
}

// transportError is for a failure to read or write a message. It is the caller's doing, so it must not pass
// for a fault of the database. gRPC has already sent its own status, if anyone is left to hear it.
func transportError(err error) error {
	switch code := grpcstatus.Code(err); {
	case err == nil, errors.Is(err, io.EOF):
		return err
	case code == codes.DeadlineExceeded:
		return fmt.Errorf("%w: %w", context.DeadlineExceeded, err)
	default:
		return fmt.Errorf("%w: %w", context.Canceled, err)
	}
}
