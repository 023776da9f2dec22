package handler

import (
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"
	"strings"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/service/auth"
	"github.com/settdb/sett/service/internal/connection"
)

// interceptor is what happens around every RPC, streamed or not, on every door.
type interceptor struct {
	guard  *auth.Guard
	logger *slog.Logger
}

func (i interceptor) around(ctx context.Context, method string, call func(context.Context) error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = Panicked(i.logger, method, cause)
		}
	}()
	if ctx, err = Admit(ctx, i.guard); err != nil {
		return err
	}
	err = call(ctx)
	LogFailure(ctx, i.logger, method, err)
	return err
}

// Admit lets in the caller of a gRPC request, unless that has been done.
func Admit(ctx context.Context, guard *auth.Guard) (context.Context, error) {
	if _, admitted := auth.Caller(ctx); admitted {
		return ctx, nil
	}
	if err := connection.Admit(ctx); err != nil {
		return nil, err
	}
	var c auth.Credentials
	if guard.Required() {
		if headers := metadata.ValueFromIncomingContext(ctx, "authorization"); len(headers) > 0 {
			c = auth.FromHeader(headers[0])
		}
		if p, ok := peer.FromContext(ctx); ok {
			c.Remote = p.Addr
			if secured, ok := p.AuthInfo.(credentials.TLSInfo); ok {
				c.TLS = &secured.State
			}
		}
	}
	return guard.Enter(ctx, c)
}

// LogFailure logs err if it is the server's own fault. It logs only the code: a message can quote the
// values of a request.
func LogFailure(ctx context.Context, logger *slog.Logger, method string, err error) {
	if e := status.Of(err); e != nil && strings.HasPrefix(string(e.Code), "Neo.DatabaseError.") {
		logger.ErrorContext(ctx, "request failed", "method", method, "code", e.Code)
	}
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
