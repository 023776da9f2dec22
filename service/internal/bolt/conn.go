package bolt

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net"
	"sync/atomic"
	"time"

	"google.golang.org/grpc/peer"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service/internal/connection"
	"github.com/settdb/sett/service/internal/handler"
	"github.com/settdb/sett/service/internal/packstream"
)

// conn is one client's connection. All but watchdog and resting belongs to the goroutine that serves it.
type conn struct {
	*Server
	socket  net.Conn
	id      string
	version version

	in       *bufio.Reader
	input    []byte // the message being read
	waiting  wait
	timed    bool // the socket has a read deadline
	loginBy  time.Time
	unread   *packstream.Message // was read during a statement, and is to be served after it
	out      packstream.Writer
	broken   error // why the connection must close
	watchdog watchdog
	// resting is set while the connection waits with nothing open. Whoever unsets it decides its fate.
	resting atomic.Bool

	// base knows the peer. ctx adds who has logged in, and is cancelled by a RESET that is seen ahead.
	base, ctx context.Context
	cancel    context.CancelFunc
	login     context.Context // ctx without the cancellation, or nil before the login

	greeted bool
	failed  bool   // a request has failed, and the rest are ignored until RESET
	address string // that the client knows the server by
	notices noticeFilter

	tx         *engine.Tx
	txSettings txSettings // of the transaction, explicit or not
	results    []*result  // that the client has yet to finish
	lastQID    int64
	kept       int64 // the bytes of rows that results hold
}

func newConn(s *Server, socket net.Conn) *conn {
	c := &conn{Server: s, socket: socket, loginBy: time.Now().Add(s.options.StallTimeout), cancel: func() {}}
	c.base = peer.NewContext(context.Background(), &peer.Peer{Addr: socket.RemoteAddr(), LocalAddr: socket.LocalAddr()})
	c.id, c.in = connection.ID(c.base), bufio.NewReaderSize(source{c}, inputBuffer)
	return c
}

// errGoodbye ends a connection that has nothing to be told.
var errGoodbye = errors.New("the connection has ended")

func (c *conn) serve() {
	c.watchdog.input.Lock()
	defer c.close()
	defer func() {
		if cause := recover(); cause != nil {
			c.out.Bytes, c.broken = nil, handler.Panicked(c.options.Logger, "Bolt", cause)
		}
	}()
	for c.handshake(); c.broken == nil; {
		if m, ok := c.next(); ok {
			c.dispatch(m)
		}
	}
}

// breakOff notes that the connection must close. If reason is a status.Error, the client is told.
func (c *conn) breakOff(reason error) {
	if c.broken == nil {
		c.broken = reason
	}
}

func (c *conn) violation(format string, args ...any) {
	c.breakOff(status.Errorf(status.RequestInvalid, format, args...))
}

func (c *conn) close() {
	const lingerTime, lingerBytes = 2 * time.Second, 64 << 20
	c.cancel()
	c.endTransaction()
	_, tell := errors.AsType[*status.Error](c.broken)
	if tell {
		c.failure(c.broken)
	}
	// Closing with input unread resets the connection, which can destroy the reply on its way.
	if half, ok := c.socket.(interface{ CloseWrite() error }); c.flush() && tell && ok && half.CloseWrite() == nil {
		_ = c.socket.SetReadDeadline(time.Now().Add(lingerTime))
		_, _ = io.CopyN(io.Discard, c.socket, lingerBytes)
	}
	_ = c.socket.Close()
}
