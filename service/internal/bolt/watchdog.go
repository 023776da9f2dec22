package bolt

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"sync"
	"sync/atomic"
	"time"
)

const (
	lookoutPeriod = 50 * time.Millisecond
	lookoutWait   = time.Millisecond
)

// watchdog watches the socket while a statement computes.
//
// Invariants: whoever holds input may use the connection's reading side and its cancel. The connection's
// goroutine holds it except between [conn.away] and [conn.back]. While it is away the timer is armed: the
// timer disarms before it tries the lock, and away arms after it unlocks. So a busy connection touches the
// timer once in a period, and not once for each statement.
type watchdog struct {
	input sync.Mutex
	armed atomic.Bool
	timer *time.Timer
	// overdue says that rows may have waited in the buffer for a period.
	overdue atomic.Bool
}

func (c *conn) away() {
	l := &c.watchdog
	if l.timer == nil {
		l.timer = time.AfterFunc(time.Hour, c.lookAhead)
	}
	l.input.Unlock()
	l.arm()
}

func (c *conn) back() { c.watchdog.input.Lock() }

func (l *watchdog) arm() {
	if !l.armed.Swap(true) {
		l.timer.Reset(lookoutPeriod)
	}
}

func (c *conn) lookAhead() {
	l := &c.watchdog
	l.armed.Store(false)
	if !l.input.TryLock() {
		return
	}
	defer l.arm()
	defer l.input.Unlock()
	l.overdue.Store(true)
	c.waiting = lookingAhead
	_, err := c.in.Peek(c.in.Buffered() + 1)
	ahead, _ := c.in.Peek(c.in.Buffered())
	if hungUp := err != nil && !errors.Is(err, os.ErrDeadlineExceeded) && !errors.Is(err, bufio.ErrBufferFull); hungUp || holdsReset(ahead) {
		c.cancel()
	}
}

// holdsReset reports whether chunks, which start with a message, have a whole RESET among them.
func holdsReset(chunks []byte) bool {
	reset := []byte{0, 2, 0xB0, resetTag, 0, 0}
	for between := true; len(chunks) >= 2; {
		if between && bytes.HasPrefix(chunks, reset) {
			return true
		}
		size := int(binary.BigEndian.Uint16(chunks))
		between, chunks = size == 0, chunks[min(2+size, len(chunks)):]
	}
	return false
}
