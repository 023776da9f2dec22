package peer

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
)

// ErrUnreached is in the error of a call of which nothing was sent.
var ErrUnreached = errors.New("the peer cannot be reached")

// mostIdle is how many connections to one peer are kept between calls.
const mostIdle = 128

// Pool makes calls on one channel. It is safe for concurrent use.
type Pool[M any] struct {
	// Dial connects to a node.
	Dial func(ctx context.Context, id string) (net.Conn, error)

	mu   sync.Mutex
	idle map[string][]*Conn[M]
}

// Call gives talk a connection to a node, and closes it if ctx ends. talk returns nil only if it has read all of
// the reply, since the connection is then used again.
func (p *Pool[M]) Call(ctx context.Context, id string, talk func(*Conn[M]) error) error {
	c := p.take(id)
	if c == nil {
		socket, err := p.Dial(ctx, id)
		if err != nil {
			return fmt.Errorf("%w: %w", ErrUnreached, err)
		}
		c = newConn[M](socket)
	}
	stop := context.AfterFunc(ctx, func() { c.fail(context.Cause(ctx)) })
	err := talk(c)
	if !stop() || err != nil || !p.keep(id, c) {
		c.Close()
	}
	if errors.Is(err, ErrLost) && !errors.Is(ctx.Err(), context.Canceled) {
		p.Drop(id) // the others are likely to be as dead
	}
	return err
}

// Drop closes the idle connections to a node.
func (p *Pool[M]) Drop(id string) {
	for c := p.take(id); c != nil; c = p.take(id) {
		c.Close()
	}
}

func (p *Pool[M]) take(id string) *Conn[M] {
	p.mu.Lock()
	defer p.mu.Unlock()
	for idle := p.idle[id]; len(idle) > 0; idle = p.idle[id] {
		c := idle[len(idle)-1]
		p.idle[id] = idle[:len(idle)-1]
		if c.ctx.Err() == nil {
			return c
		}
	}
	return nil
}

func (p *Pool[M]) keep(id string, c *Conn[M]) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.idle[id]) == mostIdle {
		return false
	}
	if p.idle == nil {
		p.idle = map[string][]*Conn[M]{}
	}
	p.idle[id] = append(p.idle[id], c)
	return true
}
