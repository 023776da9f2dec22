package storage

import (
	"context"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
)

// A replica is a store that is one of several copies. All change by the same change sets, in one order.
//
// Invariants:
//
//  1. A replica commits only during a reign: a time in which it alone makes change sets, and which starts when
//     it has applied all earlier ones. Whatever writes notes the reign before it takes its snapshot, and can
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

// ErrDeposed is the error of a write outside the reign in which it began.
var ErrDeposed error = status.Errorf(status.NoLeader, "nothing was written, because the cluster's leader has changed. Run the transaction again")

// Lead starts a reign, whose number must be new, or ends one if reign is 0.
func (s *Store) Lead(reign uint64) {
	s.reign.Store(reign)
	s.wakeSweeper()
}

// Reign returns the number of the present reign, or 0.
func (s *Store) Reign() uint64 { return s.reign.Load() }

// Reign returns the reign that the transaction began in, or 0.
func (tx *Tx) Reign() uint64 { return tx.reign }

// mayWrite fails if what began in a reign cannot commit now.
func (s *Store) mayWrite(reign uint64) error {
	if s.opts.Replica != nil && (reign == 0 || reign != s.Reign()) {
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
	if ok, _ := s.clock.fence(ts); !ok {
		return false, nil
	}
	return true, s.commitInternal(s.Reign(), &ChangeSet{})
}

// commitName gives a name its token on all replicas.
func (tx *Tx) commitName(ns graph.Namespace, name string) (graph.Token, error) {
	_, err := tx.store.commit(&commitRequest{changes: &ChangeSet{}, reign: tx.reign, name: &nameOp{ns: ns, name: name}})
	if status.Is(err, status.CommitOutcomeUnknown) {
		err = ErrDeposed // the name's outcome is not that of the transaction
	}
	return tx.store.names.token(ns, name), err
}

// propose adds a name to those of a change set, with the next token, unless it has one.
func (n *names) propose(ops []nameOp, wanted nameOp) []nameOp {
	if n.token(wanted.ns, wanted.name) != graph.NoToken || slices.ContainsFunc(ops, func(op nameOp) bool { return op.ns == wanted.ns && op.name == wanted.name }) {
		return ops
	}
	wanted.token = graph.Token(len(n.all(wanted.ns)) + 1)
	for _, op := range ops {
		if op.ns == wanted.ns {
			wanted.token = max(wanted.token, op.token+1)
		}
	}
	return append(ops, wanted)
}

// replicate hands a change set to the other copies, and writes it here unless they have had it applied. The
// caller holds s.applying, which is free meanwhile.
func (s *Store) replicate(cs *ChangeSet) error {
	s.applying.Unlock()
	err := s.opts.Replicate(cs)
	s.applying.Lock()
	if err != nil || cs.Timestamp <= s.Newest() {
		return err
	}
	return s.apply(cs)
}

// noteUnfinished takes the place of repair in a replica.
func (s *Store) noteUnfinished() error {
	_, parts, err := s.disk.get(intentKey, latest)
	if parts != 0 {
		s.unfinished = parts + 1
	}
	return err
}
