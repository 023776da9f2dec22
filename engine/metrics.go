package engine

import (
	"errors"
	"time"
)

// Metrics is what a database has counted since it was opened, and how it stands now. It holds no name and no data.
type Metrics struct {
	// Statements are running outside explicit transactions, and Transactions are open.
	Statements, Transactions int64
	// Commits counts the transactions that wrote. Conflicts includes those that the database ran again by itself.
	Commits, Conflicts int64
	// CommitGroups counts the writes that commits have shared, and CommitTime is how long those took to become durable.
	CommitGroups int64
	CommitTime   time.Duration
	// CacheMisses and CacheEvictions count segments, their parts and large values. CacheBytes is the part of CacheSize in use.
	CacheMisses, CacheEvictions, CacheBytes, CacheSize int64
	// Merges counts the segments that have been merged, and UnmergedChanges the changes that are known to wait for that.
	Merges, UnmergedChanges int64
	// Format is that of the data, and UnmigratedSegments how many segments a migration to it has left.
	Format, UnmigratedSegments int64
	// FreeDisk is in bytes.
	FreeDisk int64
	// These count the text and vector indexes. IndexLag is the age of the oldest commit that an online one lacks.
	IndexesOnline, IndexesPopulating, IndexesFailed int64
	IndexLag                                        time.Duration
	// IndexBytes is the memory that vector indexes hold. The cache shrinks to make room for it.
	IndexBytes int64
	// TriggerEvents counts the events that AFTER COMMIT triggers have taken. PendingEvents and DeadLetters stop
	// at 10,000. TriggersStopped have failed too often, or cannot work off their queues.
	TriggerEvents, PendingEvents, DeadLetters, TriggersStopped int64
}

// Metrics returns the figures of this process. With an error, it still returns all that it could find.
func (db *DB) Metrics() (Metrics, error) {
	stored, indexes := db.store.Metrics(), db.catalog.IndexMetrics()
	free, diskErr := db.store.FreeBytes()
	triggers, err := db.triggers.Metrics()
	statements, transactions := db.activities.Counts()
	return Metrics{
		Statements: statements, Transactions: transactions,
		Commits: stored.Commits, Conflicts: stored.Conflicts, CommitGroups: stored.Groups, CommitTime: stored.GroupTime,
		CacheMisses: stored.CacheMisses, CacheEvictions: stored.CacheEvictions,
		CacheBytes: stored.CacheBytes + indexes.CacheBytes, CacheSize: db.options.CacheSize, FreeDisk: free,
		Merges: stored.Merges, UnmergedChanges: stored.UnmergedChanges, Format: int64(stored.Format), UnmigratedSegments: stored.UnmigratedSegments,
		IndexesOnline: int64(indexes.Online), IndexesPopulating: int64(indexes.Populating), IndexesFailed: int64(indexes.Failed), IndexLag: indexes.Lag,
		IndexBytes:    indexes.Memory,
		TriggerEvents: triggers.Consumed, PendingEvents: triggers.Pending, DeadLetters: triggers.Failures, TriggersStopped: triggers.Stopped,
	}, errors.Join(diskErr, err)
}
