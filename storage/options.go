package storage

import (
	"cmp"
	"log/slog"
	"time"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/batch"
	"github.com/settdb/sett/storage/internal/format1"
	"github.com/settdb/sett/storage/internal/kv"
)

// The defaults of [Options].
const (
	DefaultCacheSize   = 1 << 30
	DefaultMinFreeDisk = 256 << 20
)

// Options configures a [Store]. The zero Options is ready for use.
type Options struct {
	// CacheSize bounds the cache, in bytes. Badger's write buffers grow with it, from
	// 8 to 32 MiB each, so a small size also makes Open quick. Zero means DefaultCacheSize.
	CacheSize int64
	// History is how far back [TxOptions.At] may reach. Zero keeps no history.
	History time.Duration
	// MinFreeDisk is the number of bytes that a commit must leave free. Zero means DefaultMinFreeDisk.
	MinFreeDisk int64
	// Clock tells the time. Nil means time.Now.
	Clock func() time.Time
	// Logger hears of repairs and of failures in the background. Nil discards them.
	Logger *slog.Logger
	// Replicate, if not nil, is given each change set before it is written here, in timestamp order.
	// An error fails the commit. It may pass the change set to this store's [Store.Apply] too.
	Replicate func(*ChangeSet) error
	// Replica, if not nil, lets the store commit only while it leads: see [Store.Lead].
	Replica *Replica
	// KeepFormat leaves data of an earlier format as it is, and merges nothing. A new store then has format 1.
	KeepFormat bool
	// Fault, if not nil, is called at each step of a write, which fails if it returns an error. It is
	// for tests.
	Fault func(FaultPoint) error

	backlog format1.Limits
	// handMerge leaves merges and the steps of a migration to the test.
	handMerge bool
	// wrapKV, if not nil, stands between the store and its disk, for tests that inject faults.
	wrapKV func(kv.Store) kv.Store
}

// FaultPoint names a step of a write.
type FaultPoint = batch.Step

// The steps. Every commit ends with FaultWrite and FaultSync; a large one has the first two as well.
const (
	FaultIntent = batch.StepIntent // before the intent of a large commit is written
	FaultPart   = batch.StepPart   // before each part of a large commit, or of its repair
	FaultWrite  = batch.StepWrite  // before the write that decides a commit
	FaultSync   = batch.StepSync   // after that write, as if its sync had failed
)

func (o Options) withDefaults() (Options, error) {
	if o.CacheSize < 0 || o.History < 0 || o.MinFreeDisk < 0 {
		return o, status.Errorf(status.RequestInvalid,
			"the cache size (%d), history (%s) and minimum free disk (%d) must not be negative", o.CacheSize, o.History, o.MinFreeDisk)
	}
	if o.CacheSize == 0 {
		o.CacheSize = DefaultCacheSize
	}
	if o.MinFreeDisk == 0 {
		o.MinFreeDisk = DefaultMinFreeDisk
	}
	o.backlog = cmp.Or(o.backlog, format1.DefaultLimits())
	if o.Clock == nil {
		o.Clock = time.Now
	}
	if o.Logger == nil {
		o.Logger = slog.New(slog.DiscardHandler)
	}
	if o.Fault == nil {
		o.Fault = func(FaultPoint) error { return nil }
	}
	return o, nil
}

// openKV opens the key-value store in a folder.
func (o Options) openKV(folder string) (kv.Store, error) {
	store, err := kv.OpenBadger(folder, kv.BadgerOptions{WriteBufferBytes: o.CacheSize / 16, Logger: o.Logger})
	if err == nil && o.wrapKV != nil {
		store = o.wrapKV(store)
	}
	return store, err
}

// TxOptions configures a transaction. The zero TxOptions reads and writes the newest snapshot.
type TxOptions struct {
	// ReadOnly refuses writes. Such a transaction tracks nothing and never conflicts.
	ReadOnly bool
	// At, if not zero, reads the graph as it was then. It implies ReadOnly.
	At Timestamp
	// After, if not zero, is a timestamp that the snapshot must include.
	After Timestamp
	// Memory is charged for pending writes and for the record of what was read, until the end.
	Memory *limit.Memory
	// Exclusive makes the commits of all other transactions wait until this one ends, so that it
	// cannot conflict. Readers go on. It means nothing with ReadOnly.
	Exclusive bool
}
