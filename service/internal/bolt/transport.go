package bolt

import (
	"encoding/binary"
	"io"
	"math"
	"slices"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/service/internal/handler"
	"github.com/settdb/sett/service/internal/packstream"
)

// A message travels as chunks, each after its size in two bytes, and ends with a size of 0.

const (
	inputBuffer = 8 << 10
	// Replies are sent when they are this large, and a buffer much larger is not kept.
	outputBatch = 64 << 10
	keptBuffer  = 4 * outputBatch
	// What a client can make the server hold before it has logged in. It leaves room for a large token.
	loginMessage = 32 << 10
)

var loginLimits = packstream.Limits{Nesting: 8, Memory: 4 * loginMessage}

// wait is why the connection reads its socket, which decides how long it waits.
type wait uint8

const (
	atRest        wait = iota // for a request, with nothing open
	inTransaction             // for a request. The engine rolls back a transaction that is idle for too long
	inProgress                // for the rest of a message, or for the client to go on with a result
	lookingAhead
)

// source is the socket beneath the input buffer. Whatever is read from it may have to be waited for, so the
// replies go out first.
type source struct{ *conn }

func (c source) Read(p []byte) (int, error) {
	var deadline time.Time
	switch {
	case c.waiting == lookingAhead:
		deadline = time.Now().Add(lookoutWait)
	case !c.flush():
		return 0, errGoodbye
	case c.login == nil:
		deadline = c.loginBy
	case c.waiting == inProgress:
		deadline = time.Now().Add(c.options.StallTimeout)
	}
	if c.timed || !deadline.IsZero() {
		c.timed = !deadline.IsZero()
		_ = c.socket.SetReadDeadline(deadline) // if it fails, so does the read
	}
	if c.waiting != atRest {
		return c.socket.Read(p)
	}
	c.resting.Store(true)
	if c.stopping.Load() {
		return 0, errGoodbye
	}
	n, err := c.socket.Read(p)
	if !c.resting.CompareAndSwap(true, false) {
		return 0, errGoodbye
	}
	return n, err
}

// next returns the client's next message. If there is none, the connection is broken.
func (c *conn) next() (packstream.Message, bool) {
	if m := c.unread; m != nil {
		c.unread = nil
		return *m, true
	}
	most, limits := int64(loginMessage), loginLimits
	if c.login != nil {
		most, limits = c.options.MaxRequest, packstream.Limits{Nesting: c.options.Limits.Nesting, Memory: c.options.Limits.QueryMemory}
	}
	var m packstream.Message
	err := c.readChunks(most)
	if err == nil {
		m, err = packstream.Read(c.input, c.out.Dialect, limits)
	}
	if cap(c.input) > keptBuffer {
		c.input = nil
	}
	if err != nil {
		c.breakOff(err)
	}
	return m, err == nil
}

func (c *conn) readChunks(most int64) error {
	for c.input = c.input[:0]; ; {
		switch {
		case len(c.input) > 0 || len(c.results) > 0:
			c.waiting = inProgress
		case c.tx != nil:
			c.waiting = inTransaction
		default:
			c.waiting = atRest
		}
		high, err := c.in.ReadByte()
		if err != nil {
			return errGoodbye
		}
		c.waiting = inProgress
		low, err := c.in.ReadByte()
		size, have := int(high)<<8|int(low), len(c.input)
		switch {
		case err != nil:
			return errGoodbye
		case size == 0 && have > 0:
			return nil
		case int64(have+size) <= most: // an empty chunk between messages only keeps the connection alive
		case c.login == nil:
			return status.Errorf(status.LimitExceeded, "before the login, a message can have at most %d bytes", most)
		default:
			return handler.RequestTooLarge(most)
		}
		c.input = slices.Grow(c.input, size)[:have+size]
		if _, err := io.ReadFull(c.in, c.input[have:]); err != nil {
			return errGoodbye
		}
	}
}

// begin starts a message in w, and returns the place for [end].
func begin(w *packstream.Writer, tag byte, fields int) int {
	start := len(w.Bytes)
	w.Bytes = append(w.Bytes, 0, 0)
	w.Struct(tag, fields)
	return start
}

// end makes chunks of the message that began at start.
func end(w *packstream.Writer, start int) {
	if size := len(w.Bytes) - start - 2; size <= math.MaxUint16 {
		binary.BigEndian.PutUint16(w.Bytes[start:], uint16(size))
	} else {
		body := slices.Clone(w.Bytes[start+2:])
		w.Bytes = w.Bytes[:start]
		for chunk := range slices.Chunk(body, math.MaxUint16) {
			w.Bytes = append(binary.BigEndian.AppendUint16(w.Bytes, uint16(len(chunk))), chunk...)
		}
	}
	w.Bytes = append(w.Bytes, 0, 0)
}

// flush sends the replies, and reports whether it could. The client has the stall timeout for each piece.
func (c *conn) flush() bool {
	pending := c.out.Bytes
	c.out.Bytes = pending[:0]
	if cap(pending) > keptBuffer {
		c.out.Bytes = nil
	}
	for piece := range slices.Chunk(pending, 2*outputBatch) {
		_ = c.socket.SetWriteDeadline(time.Now().Add(c.options.StallTimeout))
		if _, err := c.socket.Write(piece); err != nil {
			c.broken = errGoodbye
			return false
		}
	}
	return true
}
