package service

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync"
	"sync/atomic"

	"google.golang.org/grpc"
	"google.golang.org/grpc/health"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"

	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service/auth"
	"github.com/settdb/sett/service/internal/bolt"
	"github.com/settdb/sett/service/internal/connection"
	"github.com/settdb/sett/service/internal/grpcdoor"
	"github.com/settdb/sett/service/internal/handler"
	"github.com/settdb/sett/service/internal/neo4jhttp"
	"github.com/settdb/sett/service/internal/rest"
	"github.com/settdb/sett/service/plainjson"
)

// Server is the doors of one database.
type Server struct {
	grpc        *grpc.Server
	http        *http.Server
	bolt        *bolt.Server
	guard       *auth.Guard
	health      *health.Server
	connections *connection.Limit
	telemetry   *telemetry

	grpcAddr, httpAddr, boltAddr string
	failed                       chan error

	stopping, closed atomic.Bool
	drained          chan struct{}
}

// Start listens on the addresses of c and serves db there. It takes [engine.DB.Observe] for itself, and sends
// traces if the standard OTEL_ variables ask for them.
func Start(db *engine.DB, c Config) (*Server, error) {
	handlers, err := newHandlers(db, c)
	if err != nil {
		return nil, err
	}
	return start(db, handlers, c)
}

func newHandlers(db *engine.DB, c Config) (handler.Set, error) {
	guard, err := auth.NewGuard(db, auth.Options{Required: c.RequireLogin, Authenticators: c.Authenticators, FailuresPerMinute: c.MaxLoginFailures, Logger: c.Logger})
	return handler.New(db, guard, handler.Limits{Nesting: c.Limits.Nesting, Reply: c.MaxReply}, c.Logger), err
}

func start(db *engine.DB, handlers handler.Set, c Config) (*Server, error) {
	if err := c.Check(handlers.Guard.Required()); err != nil {
		return nil, err
	}
	secure, err := c.tlsConfig()
	if err != nil {
		return nil, err
	}
	s := &Server{
		guard: handlers.Guard, health: health.NewServer(), connections: connection.NewLimit(c.MaxConnections),
		failed: make(chan error, 3), drained: make(chan struct{}),
	}
	if db.Clustered() {
		s.health.SetServingStatus("", healthpb.HealthCheckResponse_NOT_SERVING)
	}
	if s.telemetry, err = newTelemetry(db, s.connections.Open, c); err != nil {
		return nil, err
	}
	s.grpc = grpcdoor.New(handlers, s.health, grpcdoor.Options{
		MaxRequest: c.MaxRequest, Memory: c.Limits.QueryMemory, StallTimeout: c.StallTimeout, TLS: secure,
	}, s.telemetry.grpcOptions()...)
	s.bolt = bolt.New(db, s.guard, bolt.Options{
		MaxRequest: c.MaxRequest, StallTimeout: c.StallTimeout, Limits: c.Limits, Traces: s.telemetry.tracer != nil, Logger: c.Logger,
	})
	s.http, err = rest.New(handlers, rest.Options{
		MaxRequest:   c.MaxRequest,
		StallTimeout: c.StallTimeout,
		JSON:         plainjson.Limits{Nesting: c.Limits.Nesting, Memory: c.Limits.QueryMemory},
		AnyHost:      c.Insecure || s.guard.Required(),
		Neo4j:        neo4jhttp.New(db, c.Limits, c.Logger),
		Ready:        func() bool { return !s.stopping.Load() && isReady(db, c) },
		Metrics:      s.telemetry.metrics,
		Authorize:    db.Authorize,
		Logger:       c.Logger,
	})
	if err != nil {
		s.telemetry.close()
		return nil, err
	}
	s.http.Handler = s.telemetry.around(s.http.Handler)

	if s.grpcAddr, err = s.open(c, "--grpc", c.GRPC, s.grpc.Serve); err == nil {
		s.httpAddr, err = s.open(c, "--http", c.HTTP, over(secure, s.http.Serve))
	}
	if err == nil {
		s.boltAddr, err = s.open(c, "--bolt", c.Bolt, over(secure, s.bolt.Serve))
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	if db.Clustered() {
		db.Advertise(map[string]string{bolt.Door: cmp.Or(c.AdvertisedBolt, s.boltAddr)})
		go s.followReadiness(db, c)
	}
	return s, nil
}

// over puts TLS beneath a door, if there is a configuration for it.
func over(secure *tls.Config, serve func(net.Listener) error) func(net.Listener) error {
	if secure == nil {
		return serve
	}
	return func(l net.Listener) error { return serve(tls.NewListener(l, secure)) }
}

// open starts a door, and returns the address that it really has.
func (s *Server) open(c Config, flag, address string, serve func(net.Listener) error) (string, error) {
	resolved, err := c.resolve(flag, address, s.guard.Required())
	if resolved == nil {
		return "", err
	}
	listener, err := net.ListenTCP("tcp", resolved)
	if err != nil {
		return "", fmt.Errorf("%w. Stop what listens there, or give %s another address", err, flag)
	}
	go func() {
		if err := serve(s.connections.Listener(listener)); err != nil && !errors.Is(err, http.ErrServerClosed) && !errors.Is(err, grpc.ErrServerStopped) {
			s.failed <- fmt.Errorf("serving %s %s: %w", flag, listener.Addr(), err)
		}
	}()
	return listener.Addr().String(), nil
}

// GRPCAddr returns the address of the gRPC door, or "" if it is off.
func (s *Server) GRPCAddr() string { return s.grpcAddr }

// HTTPAddr returns the address of the HTTP door, or "" if it is off.
func (s *Server) HTTPAddr() string { return s.httpAddr }

// BoltAddr returns the address of the Bolt door, or "" if it is off.
func (s *Server) BoltAddr() string { return s.boltAddr }

// RequiresLogin reports whether callers must log in.
func (s *Server) RequiresLogin() bool { return s.guard.Required() }

// Failed gives the error of a door that has stopped by itself.
func (s *Server) Failed() <-chan error { return s.failed }

// Drain stops taking requests, and waits until those under way have ended or ctx has. It reports whether
// they have all ended, and can be called again to wait longer.
func (s *Server) Drain(ctx context.Context) bool {
	if s.stopping.CompareAndSwap(false, true) {
		s.health.Shutdown()
		go func() {
			var doors sync.WaitGroup
			doors.Go(s.grpc.GracefulStop)
			doors.Go(func() { _ = s.http.Shutdown(context.Background()) })
			doors.Go(s.bolt.Shutdown)
			doors.Wait()
			close(s.drained)
		}()
	}
	select {
	case <-s.drained:
		return true
	case <-ctx.Done():
		return false
	}
}

// Close cuts every connection, which cancels its requests.
func (s *Server) Close() {
	s.closed.Store(true)
	s.bolt.Stop()
	s.connections.CloseAll() // first, since closing TLS in good order waits for the client
	_ = s.http.Close()
	s.connections.CloseAll() // any that came meanwhile
	s.grpc.Stop()
	s.telemetry.close()
}
