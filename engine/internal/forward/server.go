package forward

import (
	"context"
	"io"
	"log/slog"
	"net"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/importer"
	"github.com/settdb/sett/storage/cluster/peer"
)

// Host is the database of this node, which runs what the others pass to it. Each method is the engine's public one, so it
// checks the rights of the context's principal, and fails with status.NoLeader if this node does not lead.
type Host interface {
	Streamer
	// Begin returns the id of a new explicit transaction.
	Begin(ctx context.Context, readOnly bool, after time.Time) (id string, err error)
	Transaction(ctx context.Context, id string) (HostTx, error)
	PutBlob(ctx context.Context, content io.Reader, contentType string, accept func(id string) error) (Blob, error)
	DeleteBlob(ctx context.Context, id string) error
	Import(ctx context.Context, options importer.Options, load func(importer.Loader) error) error
}

// HostTx is an explicit transaction that this node holds.
type HostTx interface {
	Streamer
	Explain(ctx context.Context, request Request) (*Explanation, error)
	Commit(ctx context.Context) (time.Time, error)
	KeepAlive() error
	Rollback() error
	// Terminate rolls the transaction back even while it is serving a request, which is cancelled.
	Terminate()
}

// Streamer runs a statement, and hands its result to a receiver.
type Streamer interface {
	Stream(ctx context.Context, request Request, receiver Receiver) (Summary, error)
}

// Receiver is engine.Receiver.
type Receiver interface {
	Columns(names []string) error
	Row(values []value.Value) error
}

// Server is the leader's end of the calls. It is safe for concurrent use.
type Server struct {
	host    Host
	logger  *slog.Logger
	serving atomic.Int64 // calls that have begun and not ended
}

// NewServer returns a server that runs calls on host.
func NewServer(host Host, logger *slog.Logger) *Server { return &Server{host: host, logger: logger} }

// Serve answers the calls on a connection from another node, until that ends.
func (s *Server) Serve(socket net.Conn) { peer.Handle(s.serve)(socket) }

// AwaitIdle returns once no call is being served, or ctx has ended. It always waits a little, for calls that are on their way.
func (s *Server) AwaitIdle(ctx context.Context) {
	for idle := false; !idle; idle = s.serving.Load() == 0 {
		select {
		case <-time.After(20 * time.Millisecond):
		case <-ctx.Done():
			return
		}
	}
}

type forwardedKey struct{}

// IsForwarded reports whether ctx is that of a call from another node.
func IsForwarded(ctx context.Context) bool { return ctx.Value(forwardedKey{}) != nil }

// serve does what another node asks. An error closes the connection.
func (s *Server) serve(cn *conn, m *message) (err error) {
	s.serving.Add(1)
	defer s.serving.Add(-1)
	defer func() {
		if cause := recover(); cause != nil {
			s.logger.Error("a forwarded request panicked", "panic", cause, "stack", string(debug.Stack()))
			err = peer.ErrLost
		}
	}()
	ctx := context.WithValue(cn.Context(), forwardedKey{}, true)
	if p := m.principal(); p != nil {
		ctx = access.With(ctx, p)
	}
	done := &message{}
	switch m.Kind {
	case askStatement:
		err = s.serveStatement(ctx, cn, m, done)
	case askBegin, askExplain, askKeepAlive, askCommit, askRollback:
		err = s.serveTransaction(ctx, m, done)
	case askPutBlob:
		done.Blob, err = s.servePutBlob(ctx, cn, m)
	case askDeleteBlob:
		err = s.host.DeleteBlob(ctx, m.ID)
	case askImport:
		err = s.serveImport(ctx, cn, m)
	case sendChunk, sendRows, sendCommit, sendAcknowledge, sendEnd:
		return nil // it was on its way when its call failed
	default:
		err = status.Errorf(status.RequestInvalid, "the leader does not know the request %d. Upgrade it", m.Kind)
	}
	done.Kind, done.Failure = sayDone, status.Of(err)
	return cn.Send(done)
}
