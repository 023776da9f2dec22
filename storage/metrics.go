package storage

import (
	"sync/atomic"
	"time"

	"github.com/settdb/sett/cypher/status"
)

// Metrics is what a store has counted since it was opened, and how full it is now.
type Metrics struct {
	// Commits counts the transactions that wrote, and Conflicts those that failed validation.
	Commits, Conflicts int64
	// Groups counts the change sets that the committer made, and GroupTime is how long they took to become durable.
	Groups    int64
	GroupTime time.Duration
	// Hits of the cache are not counted, so that a reader writes nothing that other cores share.
	CacheMisses, CacheEvictions, CacheBytes int64
}

type counters struct {
	commits, conflicts, groups, groupNanos atomic.Int64
}

// countOutcome notes how the commit of a transaction ended.
func (c *counters) countOutcome(err error) {
	if err == nil {
		c.commits.Add(1)
	} else if status.Is(err, status.Conflict) {
		c.conflicts.Add(1)
	}
}

func (c *counters) countGroup(started time.Time) {
	c.groups.Add(1)
	c.groupNanos.Add(int64(time.Since(started)))
}

// Metrics waits for nothing.
func (s *Store) Metrics() Metrics {
	c := &s.counters
	return Metrics{
		Commits: c.commits.Load(), Conflicts: c.conflicts.Load(), Groups: c.groups.Load(), GroupTime: time.Duration(c.groupNanos.Load()),
		CacheMisses: s.cache.misses.Load(), CacheEvictions: s.cache.evictions.Load(), CacheBytes: s.cache.used.Load(),
	}
}

// FreeBytes returns the free space on the store's disk.
func (s *Store) FreeBytes() (int64, error) { return freeBytes(s.dir) }
