package cluster

import (
	"errors"
	"slices"
	"time"

	"github.com/hashicorp/raft"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
)

var errOutcomeUnknown = status.Errorf(status.CommitOutcomeUnknown,
	"the leader lost touch with the cluster during the commit, so it may or may not stand. Look before you run it again")

// proposal is the change set that this node has in flight.
type proposal struct {
	changes *storage.ChangeSet
	outcome chan error // the first is the one that counts
}

func (p *proposal) resolve(err error) {
	select {
	case p.outcome <- err:
	default:
	}
}

// propose appends an entry, and returns once this node has applied it.
func (n *Node) propose(h header, part []byte) error {
	future := n.consensus.Load().Apply(h.encode(part), 0)
	if err := n.await(future); err != nil {
		return err
	}
	err, _ := future.Response().(error)
	return err
}

// replicate is the store's way to commit. The last part decides, so a failure before it leaves no doubt.
func (n *Node) replicate(changes *storage.ChangeSet) error {
	parts := slices.Collect(changes.Parts(partBytes))
	h := header{Kind: partEntry, Term: changes.Term, Timestamp: changes.Timestamp, Base: changes.Base, Parts: uint32(len(parts))}
	for ; h.Part < h.Parts-1; h.Part++ {
		if n.propose(h, parts[h.Part]) != nil {
			return storage.ErrDeposed
		}
	}
	p := &proposal{changes, make(chan error, 1)}
	n.machine.proposal.Store(p)
	defer n.machine.proposal.Store(nil)
	switch err := n.propose(h, parts[h.Part]); {
	case err == nil:
		return nil
	case errors.Is(err, raft.ErrNotLeader), errors.Is(err, raft.ErrLeadershipTransferInProgress), errors.Is(err, storage.ErrDeposed):
		return storage.ErrDeposed
	}
	// The term is over, and the entry may be in other logs. The next leader's log tells what became of it.
	select {
	case err := <-p.outcome:
		return err
	case <-time.After(n.config.leaderTimeout()):
	case <-n.stopping.Done():
	}
	return errOutcomeUnknown
}
