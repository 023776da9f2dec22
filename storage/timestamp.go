package storage

import (
	"sync"
	"time"
)

// Timestamp orders commits. It counts microseconds since 1970 on a hybrid logical clock: it follows
// the wall clock, but always grows. Transactions that commit in one group share a timestamp.
type Timestamp uint64

// TimestampOf returns the timestamp of t. It is never zero, which stands for none.
func TimestampOf(t time.Time) Timestamp {
	const latestSecond = 1 << 42 // later times overflow a count of microseconds
	switch seconds := t.Unix(); {
	case seconds < 0:
		return 1
	case seconds > latestSecond:
		return latestSecond * 1e6
	}
	return Timestamp(max(t.UnixMicro(), 1))
}

// Time returns the timestamp as a time in UTC.
func (ts Timestamp) Time() time.Time { return time.UnixMicro(int64(ts)).UTC() }

// String formats the timestamp as RFC 3339 does, with microseconds.
func (ts Timestamp) String() string { return ts.Time().Format("2006-01-02T15:04:05.000000Z") }

// commitGap is the least distance between two commits. The timestamp below a commit's own is kept
// for its parts: see batch.
const commitGap = 2

// clock hands out commit timestamps.
type clock struct {
	now func() time.Time

	mu       sync.Mutex
	floor    Timestamp // every later commit is above it
	inFlight Timestamp // the commit being written, or 0
}

// begin returns the timestamp of the next commit, which is in flight until end.
func (c *clock) begin() Timestamp {
	now := TimestampOf(c.now())
	c.mu.Lock()
	defer c.mu.Unlock()
	c.floor = max(c.floor+commitGap, now)
	c.inFlight = c.floor
	return c.floor
}

// end follows begin, or notes a timestamp that another clock gave.
func (c *clock) end(ts Timestamp) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.floor, c.inFlight = max(c.floor, ts), 0
}

// fence makes all commits that have not begun later than ts. It fails if ts is in the future, and
// reports whether a commit at or before ts is still in flight.
func (c *clock) fence(ts Timestamp) (ok, pending bool) {
	now := TimestampOf(c.now())
	c.mu.Lock()
	defer c.mu.Unlock()
	if ts > max(now, c.floor) {
		return false, false
	}
	c.floor = max(c.floor, ts)
	return true, c.inFlight != 0 && c.inFlight <= ts
}
