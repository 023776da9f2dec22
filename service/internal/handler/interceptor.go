package handler

import (
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"
	"strings"

	"google.golang.org/grpc"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/service/internal/connection"
)

// interceptor is what happens around every RPC, streamed or not, on every door.
type interceptor struct{ logger *slog.Logger }

func (i interceptor) around(ctx context.Context, method string, call func(context.Context) error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = Panicked(i.logger, method, cause)
		}
	}()
	if err := connection.Admit(ctx); err != nil {
		return err
	}
	if err = call(ctx); err != nil {
		// Only the code is logged: a message can quote the values of a request.
		if code := status.Of(err).Code; strings.HasPrefix(string(code), "Neo.DatabaseError.") {
			i.logger.ErrorContext(ctx, "request failed", "method", method, "code", code)
		}
	}
	return err
}

func (i interceptor) unary(ctx context.Context, request any, info *grpc.UnaryServerInfo, next grpc.UnaryHandler) (reply any, err error) {
	err = i.around(ctx, info.FullMethod, func(ctx context.Context) (err error) {
		reply, err = next(ctx, request)
		return err
	})
	return reply, err
}

func (i interceptor) stream(service any, stream grpc.ServerStream, info *grpc.StreamServerInfo, next grpc.StreamHandler) error {
	return i.around(stream.Context(), info.FullMethod, func(ctx context.Context) error {
		return next(service, streamIn{stream, ctx})
	})
}

// streamIn is a stream in the context that the interceptor chose.
type streamIn struct {
	grpc.ServerStream
	ctx context.Context
}

func (s streamIn) Context() context.Context { return s.ctx }

// Panicked logs a recovered panic with its stack, and returns the error for the request that it ended.
// Call it from the deferred function.
func Panicked(logger *slog.Logger, where string, cause any) error {
	logger.Error("request panicked", "in", where, "panic", fmt.Sprint(cause), "stack", string(debug.Stack()))
	return status.Errorf(status.UnknownError,
		"the request hit a bug in the server, whose log has the details; please report it. If the request writes, check whether it has committed")
}
