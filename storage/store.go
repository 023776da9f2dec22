package storage

import (
	"context"
	"errors"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/apply"
	"github.com/settdb/sett/storage/internal/batch"
	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/changelog"
	"github.com/settdb/sett/storage/internal/commit"
	"github.com/settdb/sett/storage/internal/conflict"
	"github.com/settdb/sett/storage/internal/datadir"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/merge"
	"github.com/settdb/sett/storage/internal/names"
	"github.com/settdb/sett/storage/internal/segment"
	"github.com/settdb/sett/storage/internal/snapshot"
)

// wholeGate is the weight of Store.gate that an exclusive transaction takes. A commit takes 1.
const wholeGate = 1 << 40

// Store is an open database. It is safe for concurrent use.
type Store struct {
	dir   string
	opts  Options
	claim io.Closer // the lock on dir

	source    snapshot.Source
	names     names.Table
	clock     *hlc.Clock
	log       *changelog.Log
	committer *commit.Committer
	tracker   *merge.Tracker
	merger    *merge.Merger
	gate      *semaphore.Weighted // keeps commits out while a transaction is exclusive
	term      atomic.Uint64       // see Lead

	nextSpace atomic.Uint64 // above every SpaceID that was ever handed out
	versions  spaceVersions
	loading   sync.Map // the SpaceIDs that have a live Loader

	// writeLock is held while a change set is validated or written. It guards the fields down to failure.
	writeLock  sync.Mutex
	applier    *apply.Applier
	validator  *conflict.Validator
	watchers   []*KeyWatcher
	head       batch.Head // of the newest commit
	unfinished Timestamp  // of a replica's large commit that was cut short, or 0
	published  int        // commits so far, if invariants.Enabled
	failure    error      // the write that failed, after which nothing more is written

	horizon     hlc.Atomic // versions that no snapshot from here on needs may be gone
	pinningPast sync.Mutex // orders pins of old snapshots with moves of the horizon
	reclaiming  sync.Mutex // held by Reclaim and the sweeper
	sweepWanted chan struct{}
	warmWanted  chan struct{}
	backlogIdle *time.Timer // fires when the backlog is to be folded
	outcomes    outcomes

	closed     atomic.Bool
	stopping   context.Context
	stop       context.CancelFunc
	background sync.WaitGroup
}

// Exists reports whether dir holds a database, of any format.
func Exists(dir string) bool { return datadir.Exists(dir) }

// Open opens the database in dir, or creates one there. It finishes the recovery from a crash. A
// directory that is in use or has an unknown format is refused and left as it is. The store owns the
// entries FORMAT, LOCK and graph in dir; callers may keep others there.
func Open(dir string, opts Options) (*Store, error) {
	opts, err := opts.withDefaults()
	if err != nil {
		return nil, err
	}
	s := &Store{dir: dir, opts: opts, gate: semaphore.NewWeighted(wholeGate), tracker: merge.NewTracker()}
	s.sweepWanted, s.warmWanted = make(chan struct{}, 1), make(chan struct{}, 1)
	if s.claim, err = datadir.Claim(dir, opts.firstFormat()); err != nil {
		return nil, err
	}
	if s.source.KV, err = opts.openKV(datadir.GraphDir(dir)); err != nil {
		return nil, errors.Join(err, s.claim.Close())
	}
	if err := s.load(); err != nil {
		return nil, errors.Join(err, s.source.KV.Close(), s.claim.Close())
	}
	s.start()
	s.upgrade()
	return s, nil
}

// load repairs the last commit if need be, and reads what the store keeps in memory.
func (s *Store) load() (err error) {
	if err := s.repair(); err != nil {
		return err
	}
	if err := s.loadHead(); err != nil {
		return err
	}
	newest := s.head.Timestamp
	s.source.Newest.Store(newest)
	s.source.Cache = cache.New(s.opts.CacheSize)
	s.source.Format1.Limits = s.opts.backlog
	s.source.Loaded = s.tracker.Seen
	if err := s.loadLayout(newest); err != nil {
		return err
	}
	s.versions.openedAt = newest
	s.raiseCounters()
	if s.log, err = changelog.Open(&s.source, &s.writeLock); err != nil {
		return err
	}
	return errors.Join(s.names.Load(s.source.Disk(newest)), s.loadHorizon(), s.loadInstalled())
}

// repair deals with a large commit that a crash has cut short. A replica leaves it, since it will be delivered again.
func (s *Store) repair() error {
	unfinished, err := batch.Unfinished(s.source.Disk(hlc.Latest))
	if err != nil || unfinished == 0 {
		return err
	}
	if r := s.opts.Replica; r != nil && r.Joined {
		s.unfinished = unfinished
		return nil
	}
	s.opts.Logger.Warn("undoing a commit that was cut short; it was never acknowledged", "timestamp", unfinished)
	return batch.Repair(s.source.KV, unfinished, s.opts.Fault)
}

// loadHead reads the head. A new store is given its first, so that no snapshot is zero.
func (s *Store) loadHead() error {
	head, found, err := batch.ReadHead(s.source.KV)
	if err != nil || found {
		s.head = head
		return err
	}
	s.head = batch.Head{Timestamp: TimestampOf(s.opts.Clock()), NextSpace: uint64(firstFreeSpace)}
	if s.opts.Replica != nil {
		s.head.Timestamp = Blank
	}
	first := []kv.Pair{s.head.Pair()}
	if format := s.opts.firstFormat(); format > 1 {
		if err := datadir.RaiseFormat(s.dir, format); err != nil {
			return err
		}
		first = append(first, kv.Pair{Key: keys.Layout, Value: segment.NewLayout(format).Encode()})
	}
	return s.source.KV.Write(s.head.Timestamp, first)
}

// start sets the committer, the merger and the maintenance going.
func (s *Store) start() {
	s.clock = hlc.NewClock(s.opts.Clock, s.head.Timestamp)
	s.applier = apply.New(&s.source, &s.names, s.tracker)
	s.merger = merge.New(mergeTarget{s}, &s.source, s.tracker, s.opts.Logger)
	s.validator = conflict.NewValidator(&s.names, describeSpace)
	s.committer = commit.New(commit.Config{
		Store: commitTarget{s}, Clock: s.clock, Names: &s.names, Validator: s.validator, Replica: s.opts.Replica != nil,
	})
	s.stopping, s.stop = context.WithCancel(context.Background())
	s.backlogIdle = time.NewTimer(s.opts.backlog.Idle)
	s.background.Go(func() { s.committer.Run(s.stopping.Done()) })
	s.background.Go(s.runMaintenance)
	if !s.opts.KeepFormat && !s.opts.handMerge {
		s.background.Go(func() { s.merger.Run(s.stopping) })
		s.tracker.Wake()
		s.background.Go(s.runWarming)
	}
	s.wakeSweeper()
}

// Dir returns the directory that the store was opened in.
func (s *Store) Dir() string { return s.dir }

// Newest returns the timestamp of the newest commit, which is the snapshot of a transaction begun now.
func (s *Store) Newest() Timestamp { return s.source.Newest.Load() }

// Now returns the present on the clock of the commits. It is no earlier than the newest of them.
func (s *Store) Now() Timestamp { return max(TimestampOf(s.opts.Clock()), s.Newest()) }

// Reserve adds to the memory that is held outside the cache and counts towards its size, or takes from it if bytes is negative.
// The cache shrinks to make room, down to an eighth.
func (s *Store) Reserve(bytes int64) { s.source.Cache.Reserve(bytes) }

// Close finishes the commits that are under way and releases the directory. Transactions that are
// still open fail from then on, unless the cache can answer them.
func (s *Store) Close() error {
	const auditedSegments = 8
	if s.closed.Swap(true) {
		return nil
	}
	s.stop()
	s.background.Wait()
	_, err := s.log.SavePositions()
	s.writeLock.Lock()
	defer s.writeLock.Unlock()
	if invariants.Enabled {
		s.source.Cache.Audit()
		s.source.AuditCache(s.source.Sample(auditedSegments))
	}
	return errors.Join(err, s.source.KV.Close(), s.claim.Close())
}
