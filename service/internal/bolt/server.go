package bolt

import (
	"errors"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service/auth"
)

// Options bounds what a client can do.
type Options struct {
	// MaxRequest is the size of a message from a client that has logged in, in bytes.
	MaxRequest int64
	// StallTimeout is how long a client may take to log in, or pause within a message or a result.
	StallTimeout time.Duration
	Limits       engine.Limits
	// Traces is set if the server sends any.
	Traces bool
	Logger *slog.Logger
}

// Server is the Bolt door of one database.
type Server struct {
	db      *engine.DB
	guard   *auth.Guard
	options Options

	// stopping is set under mu, so that no connection joins after Shutdown has seen them all.
	stopping atomic.Bool
	mu       sync.Mutex
	listener net.Listener
	conns    map[*conn]struct{}
	running  sync.WaitGroup
}

// New returns a server that has yet to be given a listener.
func New(db *engine.DB, guard *auth.Guard, o Options) *Server {
	return &Server{db: db, guard: guard, options: o, conns: map[*conn]struct{}{}}
}

// Serve accepts connections until the server is shut down.
func (s *Server) Serve(listener net.Listener) error {
	s.mu.Lock()
	s.listener = listener
	s.mu.Unlock()
	defer func() { _ = listener.Close() }()
	for !s.stopping.Load() {
		socket, err := listener.Accept()
		switch {
		case err == nil:
			s.start(socket)
		case errors.Is(err, net.ErrClosed):
			return nil
		default: // such as too many open files, which passes
			s.options.Logger.Warn("cannot accept a Bolt connection", "error", err)
			time.Sleep(100 * time.Millisecond)
		}
	}
	return nil
}

func (s *Server) start(socket net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stopping.Load() {
		_ = socket.Close()
		return
	}
	c := newConn(s, socket)
	s.conns[c] = struct{}{}
	s.running.Go(func() {
		c.serve()
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.conns, c)
	})
}

// Stop takes no more connections, and closes each of the others once it has no result or transaction open.
func (s *Server) Stop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stopping.Store(true)
	if s.listener != nil {
		_ = s.listener.Close()
	}
	for c := range s.conns {
		if c.resting.CompareAndSwap(true, false) {
			go c.socket.Close() //nolint:errcheck // closing TLS writes to the client, which must not hold up the rest
		}
	}
}

// Shutdown is [Server.Stop], and then waits for the connections to end.
func (s *Server) Shutdown() {
	s.Stop()
	s.running.Wait()
}
