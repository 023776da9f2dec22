// Package hlc is the hybrid logical clock that orders commits. Its timestamps follow the wall clock, so
// that a user can read the graph AS OF a time, but they never repeat or go back, whatever the wall clock does.
package hlc

import (
	"math"
	"sync/atomic"
	"time"
)

// Timestamp orders commits. It counts microseconds since 1970. Transactions that commit in one group
// share a timestamp. Zero stands for none.
type Timestamp uint64

// Latest is the snapshot that sees all that is on disk, published or not.
const Latest Timestamp = math.MaxUint64

// FromTime returns the timestamp of t. It is never zero.
func FromTime(t time.Time) Timestamp {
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

// Atomic is a timestamp that goroutines share.
type Atomic struct{ value atomic.Uint64 }

// Load returns the timestamp.
func (a *Atomic) Load() Timestamp { return Timestamp(a.value.Load()) }

// Store sets the timestamp.
func (a *Atomic) Store(ts Timestamp) { a.value.Store(uint64(ts)) }

// Raise sets the timestamp, unless it is later already.
func (a *Atomic) Raise(ts Timestamp) {
	for {
		old := a.value.Load()
		if old >= uint64(ts) || a.value.CompareAndSwap(old, uint64(ts)) {
			return
		}
	}
}
