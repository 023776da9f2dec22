package storage

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"
	"golang.org/x/sync/semaphore"

	"github.com/settdb/sett/cypher/graph"
)

// wholeGate is the weight of Store.gate that an exclusive transaction takes. A commit takes 1.
const wholeGate = 1 << 40

// Store is an open database. It is safe for concurrent use.
type Store struct {
	dir  string
	opts Options
	lock *flock.Flock
	disk *disk

	cache cache
	names names
	pins  pins
	clock clock
	log   changeLog

	newest    atomic.Uint64 // the last commit that is durable and visible
	horizon   atomic.Uint64 // versions that no snapshot from here on needs may be gone
	installed atomic.Uint64 // the commits before it are not all known: see Install
	reign     atomic.Uint64
	openedAt  Timestamp
	published signal

	nextID    [2]atomic.Uint64 // by graph.Entity
	nextSpace atomic.Uint64

	fixedVersions [firstFreeSpace]atomic.Uint64
	spaceVersions sync.Map // SpaceID to Timestamp
	loading       sync.Map // the SpaceIDs that have a live Loader

	gate       *semaphore.Weighted
	queue      commitQueue
	applying   sync.Mutex // held while a change set is written; guards the next six
	linked     linkedNodes
	watchers   []*KeyWatcher
	head       head
	recent     recentCommits
	unfinished Timestamp // of a replica's large commit that was cut short, or 0
	failure    error     // the write that failed, after which nothing more is written

	reclaiming  sync.Mutex // held by Reclaim
	pinningPast sync.Mutex // orders pins of old snapshots with moves of the horizon
	sweepWanted chan struct{}
	backlogIdle *time.Timer
	counters    counters

	closed     atomic.Bool
	stopping   context.Context
	stop       context.CancelFunc
	background sync.WaitGroup
}

// Open opens the database in dir, or creates one there. It finishes the recovery from a crash. A
// directory that is in use or has an unknown format is refused and left as it is. The store owns the
// entries FORMAT, LOCK and graph in dir; callers may keep others there.
func Open(dir string, opts Options) (*Store, error) {
	opts, err := opts.withDefaults()
	if err != nil {
		return nil, err
	}
	s := &Store{dir: dir, opts: opts, gate: semaphore.NewWeighted(wholeGate), sweepWanted: make(chan struct{}, 1)}
	if s.lock, err = claimDirectory(dir); err != nil {
		return nil, err
	}
	if s.disk, err = openDisk(graphDirectory(dir), opts); err != nil {
		return nil, errors.Join(err, s.lock.Close())
	}
	if err := s.recover(); err != nil {
		return nil, errors.Join(err, s.disk.close(), s.lock.Close())
	}
	s.stopping, s.stop = context.WithCancel(context.Background())
	s.backlogIdle = time.NewTimer(opts.backlog.idle)
	s.queue.wake = make(chan struct{}, 1)
	s.background.Go(s.runCommitter)
	s.background.Go(s.runMaintenance)
	s.wakeSweeper()
	return s, nil
}

// recover repairs the last commit if need be, and reads what the store keeps in memory.
func (s *Store) recover() (err error) {
	mend := s.repair
	if r := s.opts.Replica; r != nil && r.Joined {
		mend = s.noteUnfinished
	}
	if err = mend(); err != nil {
		return err
	}
	if err = s.loadHead(); err != nil {
		return err
	}
	s.openedAt = s.head.timestamp
	s.newest.Store(uint64(s.openedAt))
	s.clock.now, s.clock.floor = s.opts.Clock, s.openedAt
	s.cache.init(s.opts.CacheSize, s.openedAt)
	s.linked.first = graph.ID(s.head.nextID[graph.Node])
	s.raiseCounters()
	return errors.Join(s.names.load(s.disk, s.head), s.loadConsumers(), s.loadHorizon(), s.loadInstalled())
}

// Dir returns the directory that the store was opened in.
func (s *Store) Dir() string { return s.dir }

// Newest returns the timestamp of the newest commit, which is the snapshot of a transaction begun now.
func (s *Store) Newest() Timestamp { return Timestamp(s.newest.Load()) }

// Close finishes the commits that are under way and releases the directory. Transactions that are
// still open fail from then on, unless the cache can answer them.
func (s *Store) Close() error {
	if s.closed.Swap(true) {
		return nil
	}
	s.stop()
	s.background.Wait()
	_, err := s.saveConsumers()
	s.applying.Lock()
	defer s.applying.Unlock()
	return errors.Join(err, s.disk.close(), s.lock.Close())
}

// signal wakes all who wait for it. It costs next to nothing while nobody does.
type signal struct {
	mu sync.Mutex
	ch chan struct{}
}

// wait returns a channel that the next broadcast closes.
func (s *signal) wait() <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ch == nil {
		s.ch = make(chan struct{})
	}
	return s.ch
}

func (s *signal) broadcast() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ch != nil {
		close(s.ch)
		s.ch = nil
	}
}
