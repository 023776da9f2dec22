package kv

import "sync/atomic"

// calls counts the calls that are under way, so that Close can wait for them. Unlike a read lock, it lets one
// call make another: once Close has begun, the inner call fails instead of waiting.
type calls struct {
	active  atomic.Int64
	closing atomic.Bool
	idle    chan struct{} // holds a token if active has reached zero since closing was set
}

// enter starts a call, which must leave unless there is an error.
func (c *calls) enter() error {
	c.active.Add(1)
	if c.closing.Load() {
		c.leave()
		return ErrClosed
	}
	return nil
}

func (c *calls) leave() {
	if c.active.Add(-1) == 0 && c.closing.Load() {
		select {
		case c.idle <- struct{}{}:
		default:
		}
	}
}

// drain refuses new calls, and waits for the others. Only its first caller gets true.
func (c *calls) drain() bool {
	if c.closing.Swap(true) {
		return false
	}
	for c.active.Load() != 0 {
		<-c.idle
	}
	return true
}
