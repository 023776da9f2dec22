package storage

import (
	"sync/atomic"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/datadir"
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
	// ReservedBytes is the sum of what was passed to [Store.Reserve].
	ReservedBytes int64
	// Merges counts the segments that this store has merged, and UnmergedChanges the changes that are known to wait for that.
	Merges, UnmergedChanges int64
	// Format is that of the data, and UnmigratedSegments how many segments a migration to it has left.
	Format             int
	UnmigratedSegments int64
}

// outcomes counts how the commits of transactions have ended.
type outcomes struct {
	commits, conflicts atomic.Int64
}

func (o *outcomes) count(err error) {
	if err == nil {
		o.commits.Add(1)
	} else if status.Is(err, status.Conflict) {
		o.conflicts.Add(1)
	}
}

// Metrics waits for no transaction and no commit.
func (s *Store) Metrics() Metrics {
	committed := s.committer.Stats()
	cached := s.source.Cache.Stats()
	return Metrics{
		Commits: s.outcomes.commits.Load(), Conflicts: s.outcomes.conflicts.Load(),
		Groups: committed.Groups, GroupTime: committed.GroupTime,
		CacheMisses: cached.Misses, CacheEvictions: cached.Evictions, CacheBytes: cached.Bytes, ReservedBytes: cached.Reserved,
		Merges: s.merger.Merged(), UnmergedChanges: s.tracker.Changes(), Format: s.Format(), UnmigratedSegments: s.merger.Unmigrated(),
	}
}

// FreeBytes returns the free space on the store's disk.
func (s *Store) FreeBytes() (int64, error) { return datadir.FreeBytes(s.dir) }
