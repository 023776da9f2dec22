package cluster

import (
	"context"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/raft"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
)

// Status is how one node stands, in its own view.
type Status struct {
	ID, Cluster, Leader string
	// Role is leader, follower, candidate, replica, or joining for a node that is no member.
	Role                     string
	Term, Applied, Committed uint64
	Newest                   storage.Timestamp
	// Ready says that the node has lately held all that a leader with a quorum had committed, and is not stopping.
	Ready   bool
	Members []Member
	// NewestFormat is the newest that the node's release knows. It is 0 from a release that knows only format 1.
	NewestFormat int
	// LacksRoom says that the node's disk is too full for a migration to that format.
	LacksRoom bool
	// Doors is what the node has passed to [Node.Advertise].
	Doors map[string]string
}

// Member is a node of the cluster.
type Member struct {
	ID, Address string
	Voter       bool
	// After [Node.Survey], either Status is the member's own or Problem says why it gave none.
	Status  *Status
	Problem string
}

// Status asks no other node.
func (n *Node) Status() Status {
	s := Status{ID: n.config.ID, Cluster: n.identity().Cluster, Role: "joining", Newest: n.store.Newest(), Doors: *n.doors.Load()}
	s.NewestFormat = storage.NewestFormat
	s.LacksRoom = n.store.CheckUpgrade() != nil
	r := n.consensus.Load()
	if r == nil {
		return s
	}
	s.Leader = n.Leader()
	s.Term = r.CurrentTerm()
	s.Applied = n.machine.applied.index.Load()
	s.Ready = n.Ready()
	s.Committed = max(r.CommitIndex(), s.Applied)
	for _, server := range n.servers() {
		m := Member{ID: string(server.ID), Address: string(server.Address), Voter: server.Suffrage == raft.Voter}
		s.Members = append(s.Members, m)
		if m.ID == s.ID {
			s.Role = "replica"
			if m.Voter {
				s.Role = strings.ToLower(r.State().String())
			}
		}
	}
	slices.SortFunc(s.Members, func(a, b Member) int { return strings.Compare(a.ID, b.ID) })
	return s
}

// Ready is [Status.Ready].
func (n *Node) Ready() bool {
	at := n.caughtUp.Load()
	return at != nil && time.Since(*at) < n.config.leaderTimeout() && n.identity().Quorum == 0 && !n.leaving.Load() && n.stopping.Err() == nil
}

// Recovered reports whether the node has caught up at any time since it started.
func (n *Node) Recovered() bool { return n.caughtUp.Load() != nil }

// Survey is [Node.Status] with the status of each member that answers before ctx ends.
func (n *Node) Survey(ctx context.Context) Status {
	s := n.Status()
	ids := make([]string, len(s.Members))
	for i, m := range s.Members {
		ids[i] = m.ID
	}
	for i, p := range n.probe(ctx, ids) {
		if p.Status != nil && p.Status.Cluster != "" && p.Status.Cluster != s.Cluster {
			p.Status, p.Problem = nil, status.Of(errOtherCluster(p.ID)).Message
		}
		s.Members[i].Status, s.Members[i].Problem = p.Status, p.Problem
	}
	return s
}

// probe asks some nodes, all at once, how they stand.
func (n *Node) probe(ctx context.Context, ids []string) []Member {
	members := make([]Member, len(ids))
	var asking sync.WaitGroup
	for i, id := range ids {
		asking.Go(func() {
			if s, err := n.hello(ctx, id); err == nil {
				members[i] = Member{ID: id, Status: &s}
			} else {
				members[i] = Member{ID: id, Problem: err.Error()}
			}
		})
	}
	asking.Wait()
	return members
}
