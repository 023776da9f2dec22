package storage

import (
	"sync/atomic"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/apply"
	"github.com/settdb/sett/storage/internal/batch"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/commit"
	"github.com/settdb/sett/storage/internal/datadir"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/segment"
	"github.com/settdb/sett/storage/internal/sorted"
)

// commitTarget is the store as its committer sees it.
type commitTarget struct{ store *Store }

func (t commitTarget) Lock()                       { t.store.writeLock.Lock() }
func (t commitTarget) Unlock()                     { t.store.writeLock.Unlock() }
func (t commitTarget) Room() (datadir.Room, error) { return t.store.room() }
func (t commitTarget) Newest() Timestamp           { return t.store.Newest() }
func (t commitTarget) Term() uint64                { return t.store.Term() }
func (t commitTarget) OldestWriter() Timestamp     { return t.store.source.OldestValidated() }

func (t commitTarget) Write(cs *ChangeSet) error {
	if t.store.opts.Replicate != nil {
		return t.store.replicate(cs)
	}
	return t.store.apply(cs)
}

// commitInternal commits writes of the store's own, which pass an exclusive transaction by.
func (s *Store) commitInternal(term uint64, cs *ChangeSet) error {
	cs.Normalize()
	_, err := s.committer.Commit(&commit.Request{Changes: cs, Term: term})
	return err
}

// room fails if nothing can be written at all. The caller holds the write lock.
func (s *Store) room() (datadir.Room, error) {
	if s.failure != nil {
		return datadir.Room{}, s.failure
	}
	free, err := datadir.FreeBytes(s.dir)
	return datadir.Room{Free: free, Reserve: s.opts.MinFreeDisk}, err
}

// apply writes a change set and publishes it. The caller holds the write lock.
func (s *Store) apply(cs *ChangeSet) error {
	next := batch.Head{Timestamp: cs.Timestamp, NextSpace: max(s.head.NextSpace, cs.NextSpace)}
	for e := range next.NextID {
		next.NextID[e] = max(s.head.NextID[e], cs.NextID[e])
	}
	if cs.Step == changeset.BeginSegments {
		if err := datadir.RaiseFormat(s.dir, segment.Format); err != nil {
			return err
		}
	}
	out := s.newBatch(cs.Timestamp)
	update, err := s.applier.Write(out, cs, next.NextID)
	if err == nil {
		err = s.log.Write(out, cs)
	}
	if err == nil {
		err = out.Commit(next)
	}
	if err != nil {
		return s.abort(out, err)
	}
	s.setHead(next)
	s.publish(update, cs)
	return nil
}

func (s *Store) newBatch(at Timestamp) *batch.Batch {
	return batch.New(s.source.KV, at, s.unfinished != 0, s.opts.Fault)
}

// abort ends a batch that has failed, and returns what to tell those in it.
func (s *Store) abort(out *batch.Batch, cause error) error {
	out.Abort()
	switch {
	case out.Deciding():
		s.fail(cause)
		return status.Errorf(status.CommitOutcomeUnknown,
			"the commit could not be confirmed on disk (%w), so it may or may not be there after a restart. Check the disk, restart the server and look", cause)
	case out.Started():
		s.fail(cause)
		return s.failure
	default:
		return cause
	}
}

// fail refuses all further writes, since what is on disk is unknown. The next Open finds out.
func (s *Store) fail(cause error) {
	s.opts.Logger.Error("a write failed; the database takes no more until it is restarted", "error", cause)
	s.failure = status.Errorf(status.DatabaseUnavailable,
		"nothing was written: the database takes no writes since one failed (%w). Check the disk and restart the server", cause)
}

// setHead notes that a commit is durable.
func (s *Store) setHead(next batch.Head) {
	s.head = next
	s.unfinished = 0
	s.raiseCounters()
}

// raiseCounters makes sure that no id in the head is handed out again.
func (s *Store) raiseCounters() {
	for e, next := range s.head.NextID {
		raise(&s.source.NextID[e], next)
	}
	raise(&s.nextSpace, s.head.NextSpace)
}

// raise makes a at least to.
func raise(a *atomic.Uint64, to uint64) {
	for {
		old := a.Load()
		if old >= to || a.CompareAndSwap(old, to) {
			return
		}
	}
}

// publish brings memory up to date with a durable commit, and then shows it to new transactions.
func (s *Store) publish(update *apply.Update, cs *ChangeSet) {
	update.Publish()
	if update.Deferred() {
		s.backlogIdle.Reset(s.opts.backlog.Idle)
	}
	garbage := false
	for writes := range sorted.Groups(cs.Keys, changeset.SameSpace) {
		id := keys.SpaceOf(writes[0].Key)
		s.publishKeys(id, writes, cs.Timestamp)
		garbage = garbage || id == garbageSpace
	}
	for i := range cs.Runs {
		if cs.Runs[i].AddsEntries() {
			s.publishUnlisted(cs.Runs[i].Space, cs.Timestamp)
		}
	}
	s.source.Newest.Store(cs.Timestamp)
	if garbage {
		s.wakeSweeper()
	}
	if len(cs.Members) > 0 {
		wake(s.warmWanted)
	}
	if cs.Step == changeset.BeginSegments {
		s.tracker.Wake()
	}
	if invariants.Enabled {
		s.audit(update)
	}
}

// audit compares some of what a commit has changed in memory with the disk. That reads whole segments, so after the first
// commits it takes only one now and then.
func (s *Store) audit(update *apply.Update) {
	const first, every, entities = 32, 64, 3
	s.published++
	if s.published <= first || s.published%every == 0 {
		s.source.AuditCache(update.Sample(entities))
	}
}
