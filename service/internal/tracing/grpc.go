package tracing

import (
	"context"
	"strings"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/stats"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
)

// GRPC returns the option that gives each RPC a span, apart from those of health and reflection.
func (t *Tracer) GRPC() grpc.ServerOption { return grpc.StatsHandler(rpcSpans{t.tracer}) }

type rpcSpans struct{ tracer trace.Tracer }

func (s rpcSpans) TagRPC(ctx context.Context, info *stats.RPCTagInfo) context.Context {
	if !isOurs(info.FullMethodName) {
		return ctx
	}
	caller := Continue(ctx, func(name string) string { return strings.Join(metadata.ValueFromIncomingContext(ctx, name), ",") })
	ctx, _ = s.tracer.Start(caller, info.FullMethodName[1:], trace.WithSpanKind(trace.SpanKindServer),
		trace.WithAttributes(attribute.String("rpc.system.name", "grpc")))
	return ctx
}

// isOurs keeps a caller from choosing the name of a span.
func isOurs(method string) bool {
	if !strings.HasPrefix(method, "/sett.") {
		return false
	}
	_, err := protoregistry.GlobalFiles.FindDescriptorByName(protoreflect.FullName(strings.Replace(method[1:], "/", ".", 1)))
	return err == nil
}

func (rpcSpans) HandleRPC(ctx context.Context, event stats.RPCStats) {
	if end, ok := event.(*stats.End); ok {
		span := trace.SpanFromContext(ctx)
		if end.Error != nil {
			span.SetStatus(codes.Error, status.Code(end.Error).String())
		}
		span.End()
	}
}

func (rpcSpans) TagConn(ctx context.Context, _ *stats.ConnTagInfo) context.Context { return ctx }
func (rpcSpans) HandleConn(context.Context, stats.ConnStats)                       {}
