package hlc

import (
	"sync"
	"time"
)

// Gap is the least distance between two commits. The timestamp below a commit's own is kept for its
// parts: see package batch.
const Gap = 2

// Clock hands out commit timestamps, to one commit at a time. It is safe for concurrent use.
type Clock struct {
	now func() time.Time

	mu       sync.Mutex
	floor    Timestamp // every later commit is above it
	inFlight Timestamp // the commit being written, or 0
}

// NewClock returns a clock that follows now, and whose timestamps are all above floor.
func NewClock(now func() time.Time, floor Timestamp) *Clock { return &Clock{now: now, floor: floor} }

// Begin returns the timestamp of the next commit, which is in flight until End.
func (c *Clock) Begin() Timestamp {
	now := FromTime(c.now())
	c.mu.Lock()
	defer c.mu.Unlock()
	c.floor = max(c.floor+Gap, now)
	c.inFlight = c.floor
	return c.floor
}

// End follows Begin, or notes a timestamp that another clock gave.
func (c *Clock) End(ts Timestamp) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.floor = max(c.floor, ts)
	c.inFlight = 0
}

// Fence makes all commits that have not begun later than ts. It fails if ts is in the future, and
// reports whether a commit at or before ts is still in flight.
func (c *Clock) Fence(ts Timestamp) (ok, pending bool) {
	now := FromTime(c.now())
	c.mu.Lock()
	defer c.mu.Unlock()
	if ts > max(now, c.floor) {
		return false, false
	}
	c.floor = max(c.floor, ts)
	return true, c.inFlight != 0 && c.inFlight <= ts
}
