package storage

import (
	"runtime"
	"sync"
	"time"
)

// The committer is one goroutine. It takes all the requests that wait, and commits them as a group.
//
// Invariants:
//
//  1. A request is validated against every commit later than its snapshot, and against the requests
//     before it in its group. The serial order is therefore that of timestamps, then of the queue.
//  2. A group is one change set with one timestamp. It is durable before it is published, and it is
//     published before anyone in it is answered, so a retry after a conflict sees what it lost to.
//  3. After a write has failed nothing more is written, since what is on disk is unknown. The next
//     Open finds out.

type commitRequest struct {
	changes     *ChangeSet
	footprint   *footprint // nil if no transaction can have read what it writes
	reads       *readSet   // nil if it is not validated
	snapshot    Timestamp
	onValidated func()  // or nil
	reign       uint64  // that it began in
	name        *nameOp // that is to get a token, or nil

	done      sync.WaitGroup
	timestamp Timestamp
	err       error
}

type commitQueue struct {
	mu      sync.Mutex
	waiting []*commitRequest
	closed  bool
	wake    chan struct{}
}

func (s *Store) commit(req *commitRequest) (Timestamp, error) {
	q := &s.queue
	req.done.Add(1)
	q.mu.Lock()
	if q.closed {
		q.mu.Unlock()
		return 0, errClosed
	}
	q.waiting = append(q.waiting, req)
	q.mu.Unlock()
	select {
	case q.wake <- struct{}{}:
	default:
	}
	req.done.Wait()
	return req.timestamp, req.err
}

// commitInternal commits writes of the store's own, which pass an exclusive transaction by.
func (s *Store) commitInternal(reign uint64, cs *ChangeSet) error {
	cs.normalize()
	_, err := s.commit(&commitRequest{changes: cs, reign: reign})
	return err
}

func (s *Store) runCommitter() {
	q := &s.queue
	var group []*commitRequest
	for closed := false; !closed; {
		select {
		case <-q.wake:
		case <-s.stopping.Done():
			closed = true
		}
		if len(group) > 1 {
			runtime.Gosched() // those just answered may be about to join, and a sync costs more than a turn
		}
		clear(group)
		q.mu.Lock()
		group, q.waiting, q.closed = q.waiting, group[:0], closed
		q.mu.Unlock()
		if len(group) > 0 {
			s.commitGroup(group)
		}
		for _, req := range group {
			req.done.Done()
		}
	}
}

func (s *Store) commitGroup(group []*commitRequest) {
	s.applying.Lock()
	defer s.applying.Unlock()
	room, refusal := s.room()
	sets := make([]*ChangeSet, 0, len(group))
	footprints := make([]*footprint, 0, len(group))
	names, reign := s.names.unstored(), s.Reign()
	for _, req := range group {
		if req.err = refusal; req.err == nil && s.opts.Replica != nil && (reign == 0 || req.reign != reign) {
			req.err = ErrDeposed
		}
		if req.err == nil && req.reads != nil {
			req.reads.resolveNames(&s.names)
			if req.err = s.recent.validate(req.reads, req.snapshot); req.err == nil {
				req.err = req.reads.checkAll(footprints)
			}
		}
		if req.err == nil {
			req.err = room.take(req.changes.size())
		}
		if req.err != nil {
			continue
		}
		if req.name != nil {
			names = s.names.propose(names, *req.name)
		}
		if req.onValidated != nil {
			req.onValidated()
		}
		if sets = append(sets, req.changes); req.footprint != nil {
			footprints = append(footprints, req.footprint)
		}
	}
	if len(sets) == 0 {
		return
	}

	cs := join(sets)
	cs.names, cs.Base, cs.Reign = names, s.Newest(), reign
	started := time.Now()
	cs.Timestamp = s.clock.begin()
	var err error
	if s.opts.Replicate != nil {
		err = s.replicate(cs)
	} else {
		err = s.apply(cs)
	}
	s.clock.end(cs.Timestamp)
	s.published.broadcast()
	s.counters.countGroup(started)

	for _, req := range group {
		if req.err != nil {
			continue
		}
		if req.err = err; err == nil {
			req.timestamp = cs.Timestamp
		}
	}
	for i := 0; i < len(footprints) && err == nil; i++ {
		s.recent.add(footprints[i], cs.Timestamp)
	}
	const pruneEvery = 64 << 10
	if s.recent.sincePrune > pruneEvery {
		s.recent.prune(s.oldestPin(true))
	}
}
