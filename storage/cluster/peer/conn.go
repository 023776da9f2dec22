package peer

import (
	"bufio"
	"context"
	"crypto/tls"
	"encoding/gob"
	"errors"
	"fmt"
	"net"
	"sync"
)

// ErrLost is in the error of a call whose connection has ended. The other end may have acted on it.
var ErrLost = errors.New("the connection to the peer was lost")

// Conn carries messages of one type both ways. It reads all the time, so that it knows at once when it has ended.
type Conn[M any] struct {
	socket net.Conn
	ctx    context.Context
	end    context.CancelCauseFunc
	inbox  chan *M

	sending sync.Mutex
	out     *bufio.Writer
	encoder *gob.Encoder
}

func newConn[M any](socket net.Conn) *Conn[M] {
	c := &Conn[M]{socket: socket, inbox: make(chan *M), out: bufio.NewWriter(socket)}
	c.encoder = gob.NewEncoder(c.out)
	c.ctx, c.end = context.WithCancelCause(context.Background())
	go func() {
		for decoder := gob.NewDecoder(socket); c.ctx.Err() == nil; {
			m := new(M)
			if err := decoder.Decode(m); err != nil {
				c.fail(err)
				return
			}
			select {
			case c.inbox <- m:
			case <-c.ctx.Done():
			}
		}
	}()
	return c
}

func (c *Conn[M]) fail(cause error) {
	c.end(fmt.Errorf("%w (%s)", ErrLost, cause.Error()))
	if secured, ok := c.socket.(*tls.Conn); ok {
		_ = secured.NetConn().Close() // closing TLS in good order waits for the other end
	} else {
		_ = c.socket.Close()
	}
}

// Close ends the connection, and so the call on it.
func (c *Conn[M]) Close() { c.fail(net.ErrClosed) }

// Context ends with the connection.
func (c *Conn[M]) Context() context.Context { return c.ctx }

// Send writes a message. It is safe for concurrent use.
func (c *Conn[M]) Send(m *M) error {
	c.sending.Lock()
	defer c.sending.Unlock()
	err := c.encoder.Encode(m)
	if err == nil {
		err = c.out.Flush()
	}
	if err != nil {
		c.fail(err)
		return context.Cause(c.ctx)
	}
	return nil
}

// Receive waits for the next message.
func (c *Conn[M]) Receive() (*M, error) {
	select {
	case m := <-c.inbox:
		return m, nil
	case <-c.ctx.Done():
		return nil, context.Cause(c.ctx)
	}
}

// Ask sends a message and waits for the next.
func (c *Conn[M]) Ask(m *M) (*M, error) {
	if err := c.Send(m); err != nil {
		return nil, err
	}
	return c.Receive()
}

// Handle returns what serves a connection by giving handler the first message of each call, until it fails.
func Handle[M any](handler func(*Conn[M], *M) error) func(net.Conn) {
	return func(socket net.Conn) {
		c := newConn[M](socket)
		defer c.Close()
		for {
			if m, err := c.Receive(); err != nil || handler(c, m) != nil {
				return
			}
		}
	}
}
