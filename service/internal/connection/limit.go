// Package connection limits the connections of all doors together.
//
// Closing a surplus connection at once would leave its client guessing. Instead it is accepted without a
// slot, and kept just long enough for its request to be answered with an error that names the limit, in
// whichever protocol it speaks. Only so many wait like that, so the number of sockets stays bounded.
package connection

import (
	"context"
	"net"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc/peer"

	"github.com/settdb/sett/cypher/status"
)

const (
	maxSurplus      = 256
	surplusLifetime = 5 * time.Second
)

// Limit counts connections.
//
// Invariant: held is the number of connections in open that have a slot. A connection that has one keeps it
// until it leaves open. Every change to either is under mu.
type Limit struct {
	max int

	mu   sync.Mutex
	open map[*conn]struct{}
	held int
	last int64 // the number of the newest connection
}

// NewLimit returns a limit of so many connections.
func NewLimit(maxConnections int) *Limit {
	return &Limit{max: maxConnections, open: map[*conn]struct{}{}}
}

// Open returns the number of connections, with any that are over the limit.
func (l *Limit) Open() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.open)
}

// CloseAll cuts every connection, also those that have yet to say anything, which gRPC would wait for.
func (l *Limit) CloseAll() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for c := range l.open {
		c.leave()
		_ = c.TCPConn.Close()
	}
}

// Listener returns a listener whose connections count towards l.
func (l *Limit) Listener(inner *net.TCPListener) net.Listener { return listener{inner, l} }

type listener struct {
	*net.TCPListener
	limit *Limit
}

func (l listener) Accept() (net.Conn, error) {
	for {
		socket, err := l.AcceptTCP()
		if err != nil {
			return nil, err
		}
		if c := (&conn{TCPConn: socket, limit: l.limit}); c.enter() {
			return c, nil
		}
		_ = socket.Close()
	}
}

type conn struct {
	*net.TCPConn
	limit *Limit
	id    string
	slot  atomic.Bool // written under limit.mu
}

func (c *conn) enter() bool {
	l := c.limit
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case l.held < l.max:
		l.held++
		c.slot.Store(true)
	case len(l.open)-l.held < maxSurplus:
		time.AfterFunc(surplusLifetime, c.expire)
	default:
		return false
	}
	l.last++
	c.id, l.open[c] = "connection-"+strconv.FormatInt(l.last, 10), struct{}{}
	return true
}

// admit reports whether c has a slot, and takes one if any has come free.
func (c *conn) admit() bool {
	if c.slot.Load() {
		return true
	}
	l := c.limit
	l.mu.Lock()
	defer l.mu.Unlock()
	if _, open := l.open[c]; open && !c.slot.Load() && l.held < l.max {
		l.held++
		c.slot.Store(true)
	}
	return c.slot.Load()
}

// expire closes c unless it has a slot. Deciding under the lock keeps it from cutting a request just admitted.
func (c *conn) expire() {
	c.limit.mu.Lock()
	defer c.limit.mu.Unlock()
	if !c.slot.Load() {
		c.leave()
		_ = c.TCPConn.Close()
	}
}

func (c *conn) Close() error {
	c.limit.mu.Lock()
	c.leave()
	c.limit.mu.Unlock()
	return c.TCPConn.Close()
}

func (c *conn) leave() {
	if _, open := c.limit.open[c]; open && c.slot.Load() {
		c.limit.held--
	}
	delete(c.limit.open, c)
}

// address lets a request find its connection: the address is all that gRPC and TLS pass on.
type address struct {
	net.Addr
	conn *conn
}

func (c *conn) RemoteAddr() net.Addr { return address{c.TCPConn.RemoteAddr(), c} }

// ID returns a name for the connection that the request of ctx came on, which no other has had.
func ID(ctx context.Context) string {
	if p, ok := peer.FromContext(ctx); ok {
		if a, ok := p.Addr.(address); ok {
			return a.conn.id
		}
	}
	return ""
}

// Admit returns an error if the request of ctx came on a connection that is over the limit. The door must
// have put the connection's remote address in ctx, as a gRPC peer.
func Admit(ctx context.Context) error {
	if p, ok := peer.FromContext(ctx); ok {
		if a, ok := p.Addr.(address); ok && !a.conn.admit() {
			return status.Errorf(status.TooManyConnections,
				"the server has the %d connections that --max-connections allows. Close some, share them between requests, or raise the limit",
				a.conn.limit.max)
		}
	}
	return nil
}
