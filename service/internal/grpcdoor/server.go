// Package grpcdoor serves the handlers over gRPC, with reflection and the standard health service.
package grpcdoor

import (
	"context"
	"crypto/tls"
	"runtime"
	"slices"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/encoding"
	"google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/health"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"

	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/internal/handler"
	"github.com/settdb/sett/service/wire"
)

// Options bounds what a client can do.
type Options struct {
	// MaxRequest is the size of one message, in bytes.
	MaxRequest int64
	// Memory is how many bytes a request may take once it is decoded.
	Memory int64
	// StallTimeout is how long a stream waits for a client that has stopped reading or sending.
	StallTimeout time.Duration
	// TLS is nil for plain connections.
	TLS *tls.Config
}

const (
	// gRPC refuses a large message by itself, in words that name no flag. Its limit is this far above ours, so
	// that it speaks only when reading on to give a better answer would cost too much.
	requestSlack = 64 << 20
	// Windows of a fixed size turn off gRPC's estimate of bandwidth, which adds a ping to most small requests.
	streamWindow = 1 << 20
	connWindow   = 16 << 20
	// Calls beyond this many on one connection wait in the client.
	maxStreams = 1024
	// Headers are read before the login.
	maxHeaderBytes = 64 << 10
)

// New returns a server that has yet to be given a listener.
func New(handlers handler.Set, checks *health.Server, o Options, more ...grpc.ServerOption) *grpc.Server {
	transport := insecure.NewCredentials()
	if o.TLS != nil {
		transport = credentials.NewTLS(o.TLS)
	}
	server := grpc.NewServer(append([]grpc.ServerOption{
		grpc.Creds(transport),
		grpc.ForceServerCodecV2(codec{encoding.GetCodecV2(proto.Name), o}),
		grpc.MaxRecvMsgSize(int(o.MaxRequest + requestSlack)),
		grpc.MaxHeaderListSize(maxHeaderBytes),
		grpc.MaxConcurrentStreams(maxStreams),
		grpc.StaticStreamWindowSize(streamWindow),
		grpc.StaticConnWindowSize(connWindow),
		// A worker keeps the stack that it has grown. When all are busy, a call gets a new goroutine.
		grpc.NumStreamWorkers(uint32(max(64, 4*runtime.GOMAXPROCS(0)))),
		grpc.ConnectionTimeout(o.StallTimeout),
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: 2 * time.Minute, Timeout: time.Minute}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: 5 * time.Second, PermitWithoutStream: true}),
	}, more...)...)
	r := registrar{server, checks, handlers, o}
	settv1.RegisterCypherServiceServer(r, handlers.Cypher)
	settv1.RegisterSchemaServiceServer(r, handlers.Schema)
	settv1.RegisterBlobServiceServer(r, handlers.Blobs)
	settv1.RegisterAdminServiceServer(r, handlers.Admin)
	settv1.RegisterTransferServiceServer(r, handlers.Transfer)
	healthpb.RegisterHealthServer(server, checks)
	reflection.Register(server)
	return server
}

// registrar registers a service with every method wrapped: the request is read by [receive], the call goes
// through the interceptors, and the error becomes a gRPC status. Health and reflection do not pass here, so
// a probe is answered even when the server is at a limit.
type registrar struct {
	server   *grpc.Server
	checks   *health.Server
	handlers handler.Set
	options  Options
}

func (r registrar) RegisterService(generated *grpc.ServiceDesc, service any) {
	desc := *generated
	desc.Methods, desc.Streams = slices.Clone(desc.Methods), slices.Clone(desc.Streams)
	for i, method := range generated.Methods {
		desc.Methods[i].Handler = func(service any, ctx context.Context, read func(any) error, _ grpc.UnaryServerInterceptor) (any, error) {
			// The generated handler would read the request before it asks the interceptor.
			ctx, err := handler.Admit(ctx, r.handlers.Guard)
			if err != nil {
				return nil, wire.ToGRPC(err)
			}
			reply, err := method.Handler(service, ctx, func(m any) error { return receive(read, m) }, r.handlers.Unary)
			return reply, wire.ToGRPC(err)
		}
	}
	for i, method := range generated.Streams {
		info := &grpc.StreamServerInfo{
			FullMethod:     "/" + desc.ServiceName + "/" + method.StreamName,
			IsClientStream: method.ClientStreams, IsServerStream: method.ServerStreams,
		}
		desc.Streams[i].Handler = func(service any, stream grpc.ServerStream) error {
			return wire.ToGRPC(watch(stream, r.options.StallTimeout, method.ClientStreams, func(stream grpc.ServerStream) error {
				return r.handlers.Stream(service, stream, info, method.Handler)
			}))
		}
	}
	r.server.RegisterService(&desc, service)
	r.checks.SetServingStatus(desc.ServiceName, healthpb.HealthCheckResponse_SERVING)
}
