package cluster

import (
	"context"
	"slices"
	"time"

	"github.com/hashicorp/raft"
)

// trackLeadership has the store start and stop leading as Raft elects and deposes this node. It may be late to stop: invariant 2
// keeps that safe.
func (n *Node) trackLeadership() {
	r, tick := n.consensus.Load(), time.NewTicker(n.config.Timeout/5)
	defer tick.Stop()
	for {
		term, elected := r.CurrentTerm(), r.State() == raft.Leader && n.stopping.Err() == nil
		if led := n.store.Term(); led != 0 && (!elected || led != term) {
			n.store.Lead(0)
			n.host.Follow()
			n.config.Logger.Info("no longer the leader", "term", led)
		}
		switch {
		case n.stopping.Err() != nil:
			return
		case n.store.Term() != 0:
		case elected && n.open(term) && n.hasFirstQuorum():
			n.host.Tend()
			n.store.Lead(term)
			n.host.Lead()
			n.config.Logger.Info("leading", "term", term)
		default:
			n.host.Tend()
		}
		select {
		case <-r.LeaderCh():
		case <-tick.C:
		case <-n.stopping.Done():
		}
	}
}

// open reports whether this node has applied an entry of its own in a term.
func (n *Node) open(term uint64) bool {
	if n.opened.Load() != term && n.propose(header{Kind: openingEntry, Term: term}, nil) == nil {
		n.opened.Store(term)
	}
	return n.opened.Load() == term
}

// hasFirstQuorum keeps a founder from acknowledging writes that it alone holds.
func (n *Node) hasFirstQuorum() bool {
	wanted := n.identity().Quorum
	return wanted == 0 || len(n.voters()) >= wanted && n.amend(func(id *identity) { id.Quorum = 0 }) == nil
}

// Leader returns the id of the node that this one takes for the leader, or "".
func (n *Node) Leader() string {
	r := n.consensus.Load()
	if r == nil || n.stopping.Err() != nil {
		return ""
	}
	_, id := r.LeaderWithID()
	return string(id)
}

// ID returns this node's id.
func (n *Node) ID() string { return n.config.ID }

// Resign prepares the node to stop: it is no longer ready, and if it leads, it hands over to another voter. It
// returns once there is another leader, or when that has failed or ctx has ended.
func (n *Node) Resign(ctx context.Context) {
	n.leaving.Store(true)
	r := n.consensus.Load()
	if r == nil || r.State() != raft.Leader || len(n.voters()) < 2 {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, n.config.leaderTimeout())
	defer cancel()
	for leader := n.Leader(); leader == n.config.ID || leader == ""; leader = n.Leader() {
		if r.State() == raft.Leader {
			successor, ok := n.successor(ctx)
			if !ok {
				return
			}
			_ = n.await(r.LeadershipTransferToServer(successor.ID, successor.Address)) // the loop tells whether it worked
		}
		if !n.pause(ctx, retryGap) {
			return
		}
	}
	// The others must have heard too, or they would still send their requests here.
	namesThisNode := func(m Member) bool { return m.Status != nil && m.Status.Leader == n.config.ID }
	for slices.ContainsFunc(n.Survey(ctx).Members, namesThisNode) && n.pause(ctx, retryGap) {
	}
}

// successor returns the first voter to answer that is caught up, and so is not stopping itself.
func (n *Node) successor(ctx context.Context) (raft.Server, bool) {
	voters := n.voters()
	ready := make(chan *raft.Server, len(voters))
	for _, v := range voters {
		go func() {
			if s, err := n.hello(ctx, string(v.ID)); err == nil && s.Ready && s.ID != n.config.ID {
				ready <- &v
			} else {
				ready <- nil
			}
		}()
	}
	for range voters {
		if v := <-ready; v != nil {
			return *v, true
		}
	}
	return raft.Server{}, false
}
