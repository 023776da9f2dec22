package storage

import (
	"context"
	"fmt"

	"github.com/settdb/sett/storage/internal/commit"
	"github.com/settdb/sett/storage/internal/hlc"
)

// A replica is a store that is one of several copies. All change by the same change sets, in one order.
//
// Invariants:
//
//  1. A replica commits only during a term in which it leads. It then alone makes change sets, and has
//     applied all earlier ones. Whatever writes notes the term before it takes its snapshot, and can
//     commit in no other. So no change set lands on a state that its validation did not see.
//  2. A name gets its token by a commit of its own. So no token is ever seen that another leader could give to
//     another name, and nothing that caches tokens has to hear of a change of leader.
//  3. Only a change set moves the head. A large one that is cut short is not undone but written again.
//  4. The local clock decides nothing about what is still to come: only a later commit does.

// Replica makes a store a replica. [Options.Replicate] carries its change sets to the others.
type Replica struct {
	// Joined says that the data has come from a shared log, which will deliver again what a crash has cut short.
	Joined bool
	// Settle returns once the store has a commit at or after a timestamp, or reports false if that is in the future.
	Settle func(context.Context, Timestamp) (bool, error)
}

// Blank is the newest timestamp of a new replica, which is before any commit whatever the clocks say.
const Blank Timestamp = 1

// ErrDeposed is the error of a write outside the term in which it began.
var ErrDeposed = commit.ErrDeposed

// Lead lets the store commit in a term, which must be new. The term 0 stops that.
func (s *Store) Lead(term uint64) {
	s.term.Store(term)
	s.wakeSweeper()
	s.tracker.Wake()
}

// Term returns the term in which the store leads, or 0.
func (s *Store) Term() uint64 { return s.term.Load() }

// mayWrite fails if what began in a term cannot commit now.
func (s *Store) mayWrite(term uint64) error {
	if s.opts.Replica != nil && (term == 0 || term != s.Term()) {
		return ErrDeposed
	}
	return nil
}

// Tick makes sure that there is a commit at or after ts, by an empty one if need be. It reports false if ts is
// in the future.
func (s *Store) Tick(ts Timestamp) (bool, error) {
	if ts <= s.Newest() {
		return true, nil
	}
	if ok, _ := s.clock.Fence(ts); !ok {
		return false, nil
	}
	return true, s.commitInternal(s.Term(), &ChangeSet{})
}

// replicate hands a change set to the other copies, and writes it here unless they have had it applied. The
// caller holds the write lock, which is free meanwhile.
func (s *Store) replicate(cs *ChangeSet) error {
	s.writeLock.Unlock()
	err := s.opts.Replicate(cs)
	s.writeLock.Lock()
	if err != nil || cs.Timestamp <= s.Newest() {
		return err
	}
	return s.apply(cs)
}

// Apply commits a change set that another store made. Pass them in timestamp order, leaving none out,
// to a store that began as a copy of that one, or as a new replica. One that is not later
// than the newest commit has been applied already, and is skipped. Open writers conflict.
func (s *Store) Apply(cs *ChangeSet) error {
	s.writeLock.Lock()
	defer s.writeLock.Unlock()
	if cs.Timestamp <= s.Newest() {
		return nil
	}
	if cs.Timestamp < s.Newest()+hlc.Gap || s.unfinished != 0 && cs.Timestamp != s.unfinished {
		return fmt.Errorf("storage: the change set of %s does not follow this store's commit of %s", cs.Timestamp, s.Newest())
	}
	room, err := s.room()
	if err != nil {
		return err
	}
	if cs.Base != 0 {
		return s.apply(cs) // this store made it, and its committer does the rest
	}
	if err := room.Take(cs.Size()); err != nil {
		return err
	}
	if err := s.apply(cs); err != nil {
		return err
	}
	s.committer.Observe(cs.Timestamp)
	return nil
}
