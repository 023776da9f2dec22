package cluster

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/hashicorp/raft"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
	"github.com/settdb/sett/storage/cluster/peer"
)

func refused(format string, args ...any) error {
	return status.Errorf(status.MembershipRefused, format, args...)
}

func (n *Node) servers() []raft.Server {
	if r := n.consensus.Load(); r != nil {
		return r.GetConfiguration().Configuration().Servers
	}
	return nil
}

func (n *Node) voters() []raft.Server {
	return slices.DeleteFunc(slices.Clone(n.servers()), func(s raft.Server) bool { return s.Suffrage != raft.Voter })
}

func (n *Node) member(id string) (raft.Server, bool) {
	for _, s := range n.servers() {
		if string(s.ID) == id {
			return s, true
		}
	}
	return raft.Server{}, false
}

// others returns the ids of all the nodes that this one has heard of.
func (n *Node) others() []string {
	ids := slices.Collect(maps.Keys(n.config.Peers))
	for _, s := range n.servers() {
		ids = append(ids, string(s.ID))
	}
	for id := range n.transport.heard.Range {
		ids = append(ids, id.(string))
	}
	slices.Sort(ids)
	return slices.DeleteFunc(slices.Compact(ids), func(id string) bool { return id == n.config.ID })
}

func (n *Node) withLeaderTimeout() (context.Context, context.CancelFunc) {
	return context.WithTimeout(n.stopping, n.config.leaderTimeout())
}

// Add makes a running node a member, and returns once it has caught up. For a member it changes the address, or
// whether it votes.
func (n *Node) Add(ctx context.Context, id, address string, voter bool) error {
	if err := CheckMember(id, address); err != nil {
		return status.Errorf(status.RequestInvalid, "%w", err)
	}
	return n.changeMembers(ctx, &message{Op: opAdd, ID: id, Address: address, Voter: voter})
}

// Remove takes a member out of the cluster, whether it is running or not.
func (n *Node) Remove(ctx context.Context, id string) error {
	return n.changeMembers(ctx, &message{Op: opRemove, ID: id})
}

func (n *Node) changeMembers(ctx context.Context, m *message) error {
	return n.Retry(ctx, func() error {
		_, err := n.askLeader(ctx, m)
		if errors.Is(err, peer.ErrLost) {
			return errChangeUnknown
		}
		return err
	})
}

var errChangeUnknown = status.Errorf(status.CommitOutcomeUnknown, "the leader changed meanwhile, so the members may or may not have changed. See `sett cluster status`")

// reconfigure waits for a change of members to commit.
func (n *Node) reconfigure(change raft.IndexFuture) error {
	switch err := n.await(change); {
	case err == nil:
		return nil
	case errors.Is(err, raft.ErrNotLeader), errors.Is(err, raft.ErrLeadershipTransferInProgress):
		return ErrNoLeader
	case errors.Is(err, raft.ErrLeadershipLost), errors.Is(err, raft.ErrRaftShutdown):
		return errChangeUnknown
	default:
		return refused("%w", err)
	}
}

// admit lets in a node that has no log, without a vote. It believes only the node at the address that it knows.
func (n *Node) admit(ctx context.Context, id string) (*message, error) {
	n.membership.Lock()
	defer n.membership.Unlock()
	member, isMember := n.member(id)
	_, listed := n.config.Peers[id]
	address, invited := n.invited.Load(id)
	switch {
	case invited:
	case isMember:
		address = string(member.Address)
	case listed:
		address = n.config.Peers[id]
	default:
		return nil, refused("it is no member. Run `sett cluster add %s=ADDRESS`", id)
	}
	if s, err := n.hello(ctx, id); err != nil {
		return nil, refused("it cannot be reached at %s: %w", n.addressOf(id), err)
	} else if s.Cluster != "" {
		return nil, refused("another node is running as %s, at %s", id, n.addressOf(id))
	} else if err := n.checkRelease(s); err != nil {
		return nil, err
	}
	r, voted := n.consensus.Load(), isMember && member.Suffrage == raft.Voter
	if voted {
		if err := n.reconfigure(r.DemoteVoter(member.ID, 0, 0)); err != nil {
			return nil, err
		}
	}
	if err := n.reconfigure(r.AddNonvoter(raft.ServerID(id), raft.ServerAddress(address.(string)), 0, 0)); err != nil {
		return nil, err
	}
	return &message{Cluster: n.identity().Cluster, Term: r.CurrentTerm(), Voter: !invited && (voted || listed)}, nil
}

func (n *Node) promote(id string) error {
	n.membership.Lock()
	defer n.membership.Unlock()
	member, ok := n.member(id)
	if !ok {
		return refused("%s has been removed", id)
	}
	return n.reconfigure(n.consensus.Load().AddVoter(member.ID, member.Address, 0, 0))
}

func (n *Node) add(ctx context.Context, id, address string, voter bool) error {
	if _, busy := n.invited.LoadOrStore(id, address); busy {
		return refused("%s is being added already", id)
	}
	defer n.invited.Delete(id)
	n.control.Drop(id) // they may lead to its former address
	r := n.consensus.Load()
	for index, enrolled := r.CommitIndex(), false; ; {
		s, err := n.hello(ctx, id)
		switch {
		case r.State() != raft.Leader:
			return ErrNoLeader // adding again does no harm
		case err != nil:
			return refused("%s cannot be reached at %s: %w. Start it first, with --node-id, --raft and the cluster's --peers", id, address, err)
		case s.Cluster != n.identity().Cluster && (s.Cluster != "" || s.Newest != storage.Blank):
			return errOtherCluster(id)
		case n.checkRelease(s) != nil:
			return n.checkRelease(s)
		case s.Cluster == "": // it asks to join by itself
		case !enrolled:
			if err := n.reconfigure(r.AddNonvoter(raft.ServerID(id), raft.ServerAddress(address), 0, 0)); err != nil {
				return err
			}
			enrolled = true
		case s.Applied < index:
		case voter:
			return n.promote(id)
		default:
			return n.shrink(ctx, id, r.DemoteVoter)
		}
		if !n.pause(ctx, n.config.Timeout/10) {
			return status.Errorf(status.TransactionTerminated, "stopped waiting for %s to catch up. It may be a member without a vote; add it again", id)
		}
	}
}

func (n *Node) remove(ctx context.Context, id string) error {
	if _, ok := n.member(id); !ok {
		return refused("the cluster has no member %.80q. `sett cluster status` lists them", id)
	}
	return n.shrink(ctx, id, n.consensus.Load().RemoveServer)
}

// shrink takes a member's vote away by change, unless the rest could then not go on.
func (n *Node) shrink(ctx context.Context, id string, change func(raft.ServerID, uint64, time.Duration) raft.IndexFuture) error {
	n.membership.Lock()
	defer n.membership.Unlock()
	var rest []string
	for _, v := range n.voters() {
		if string(v.ID) != id {
			rest = append(rest, string(v.ID))
		}
	}
	up := slices.DeleteFunc(n.probe(ctx, rest), func(m Member) bool { return m.Status == nil || m.Status.Cluster != n.identity().Cluster })
	if 2*len(up) <= len(rest) {
		return refused("without %s, %d of %d voters would be running, which is no majority. Add or start another first", id, len(up), len(rest))
	}
	return n.reconfigure(change(raft.ServerID(id), 0, 0))
}
