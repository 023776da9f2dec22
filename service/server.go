package service

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync"
	"sync/atomic"

	"google.golang.org/grpc"
	"google.golang.org/grpc/health"

	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service/internal/connection"
	"github.com/settdb/sett/service/internal/grpcdoor"
	"github.com/settdb/sett/service/internal/handler"
	"github.com/settdb/sett/service/internal/rest"
	"github.com/settdb/sett/service/plainjson"
)

// Server is the doors of one database.
type Server struct {
	grpc        *grpc.Server
	http        *http.Server
	health      *health.Server
	connections *connection.Limit

	grpcAddr, httpAddr string
	failed             chan error

	stopping atomic.Bool
	drained  chan struct{}
}

// Start listens on the addresses of c and serves db there.
func Start(db *engine.DB, c Config) (*Server, error) {
	return start(handler.New(db, handler.Limits{Nesting: c.Limits.Nesting, Reply: c.MaxReply}, c.Logger), c)
}

func start(handlers handler.Set, c Config) (*Server, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	s := &Server{
		health: health.NewServer(), connections: connection.NewLimit(c.MaxConnections),
		failed: make(chan error, 2), drained: make(chan struct{}),
	}
	s.grpc = grpcdoor.New(handlers, s.health, grpcdoor.Options{
		MaxRequest: c.MaxRequest, Memory: c.Limits.QueryMemory, StallTimeout: c.StallTimeout,
	})
	var err error
	s.http, err = rest.New(handlers, rest.Options{
		MaxRequest:   c.MaxRequest,
		StallTimeout: c.StallTimeout,
		JSON:         plainjson.Limits{Nesting: c.Limits.Nesting, Memory: c.Limits.QueryMemory},
		AnyHost:      c.Insecure,
		Ready:        func() bool { return !s.stopping.Load() },
		Logger:       c.Logger,
	})
	if err != nil {
		return nil, err
	}

	if s.grpcAddr, err = s.open(c, "--grpc", c.GRPC, s.grpc.Serve); err == nil {
		s.httpAddr, err = s.open(c, "--http", c.HTTP, s.http.Serve)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// open starts a door, and returns the address that it really has.
func (s *Server) open(c Config, flag, address string, serve func(net.Listener) error) (string, error) {
	resolved, err := c.resolve(flag, address)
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
	_ = s.http.Close()
	s.connections.CloseAll()
	s.grpc.Stop()
}
