package cluster

import (
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/raft"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
)

// enter finds or founds the cluster if the node is in none, and starts Raft.
func (n *Node) enter() error {
	config := n.config.raft()
	if err := n.openLog(config); err != nil {
		return fmt.Errorf("cannot open the cluster's log: %w", err)
	}
	transport := n.transport.forRaft(config)
	err := n.seek(transport)
	if err == nil {
		err = n.restore()
	}
	if err != nil {
		return errors.Join(err, transport.Close())
	}
	const cachedEntries = 64
	entries, _ := raft.NewLogCache(cachedEntries, n.log.entries) // it fails only for a size below 1
	r, err := raft.NewRaft(config, &n.machine, entries, n.log.entries, n.log.marks, transport)
	if err != nil {
		return errors.Join(err, transport.Close())
	}
	n.consensus.Store(r)
	return nil
}

func (n *Node) seek(t raft.Transport) error {
	for n.identity().Cluster == "" {
		waitingFor, err := n.trySeek(t)
		if err != nil || waitingFor == "" {
			return err
		}
		n.throttled.warn("this node is in no cluster yet", "waiting_for", waitingFor)
		if !n.pause(n.stopping, n.config.Timeout/5) {
			return errHalted
		}
	}
	return nil
}

// trySeek says what the node has to wait for, if it can neither join nor found a cluster now.
func (n *Node) trySeek(t raft.Transport) (waitingFor string, err error) {
	var silent, filled []string
	var known *Status
	ids := slices.Sorted(maps.Keys(n.config.Peers))
	for _, p := range n.probe(n.stopping, ids) {
		switch {
		case p.Status == nil:
			silent = append(silent, p.ID+" ("+p.Problem+")")
		case p.Status.Cluster != "":
			if known == nil || p.Status.Leader != "" && (known.Leader == "" || p.Status.Term > known.Term) {
				known = p.Status
			}
		case p.Status.Newest != storage.Blank:
			filled = append(filled, p.ID)
		}
	}
	_, listed := n.config.Peers[n.config.ID]
	switch blank := n.store.Newest() == storage.Blank; {
	case known != nil && !blank:
		return "", status.Errorf(status.MembershipRefused, "%s holds data of its own, and %s is in a cluster already. "+
			"The data was left as it is; give this node an empty directory to let it join", n.dir, known.ID)
	case known != nil:
		return n.join(known)
	case !listed:
		return "one of --peers to be in a cluster", nil
	case len(filled) > 1 && !blank:
		return "", status.Errorf(status.MembershipRefused, "the nodes %s each hold data, and a cluster can start from only one. Empty the others' directories", strings.Join(filled, ", "))
	case len(silent) > 0:
		return strings.Join(silent, ", "), nil
	}
	if founder := append(filled, ids...)[0]; founder != n.config.ID {
		return founder + " to found the cluster", nil
	}
	self := raft.Server{ID: raft.ServerID(n.config.ID), Address: raft.ServerAddress(n.config.Peers[n.config.ID])}
	if err := n.log.found(self, mark{Index: 1, Commit: n.store.Newest()}, t); err != nil {
		return "", err
	}
	n.config.Logger.Info("founding a cluster", "peers", strings.Join(ids, ","))
	return "", n.amend(func(id *identity) { *id = identity{Cluster: rand.Text(), Node: n.config.ID, Quorum: len(ids)/2 + 1} })
}

func (n *Node) join(known *Status) (waitingFor string, _ error) {
	for _, m := range known.Members {
		n.transport.heard.Store(m.ID, m.Address)
	}
	if known.Leader == "" || known.Leader == n.config.ID {
		return "the cluster to elect a leader", nil
	}
	ctx, cancel := n.withLeaderTimeout()
	defer cancel()
	reply, err := n.ask(ctx, known.Leader, &message{Op: opJoin, ID: n.config.ID})
	if err != nil {
		return fmt.Sprintf("%s to let it in (%v)", known.Leader, err), nil
	}
	if err := n.log.entries.SetUint64(termKey, reply.Term); err != nil {
		return "", err
	}
	n.config.Logger.Info("joining a cluster", "leader", known.Leader)
	return "", n.amend(func(id *identity) { *id = identity{Cluster: reply.Cluster, Node: n.config.ID, WantsVote: reply.Voter} })
}

// keepUp finds out again and again whether the node has caught up, and asks for its vote once it has.
func (n *Node) keepUp() {
	for gap := time.Duration(0); n.pause(n.stopping, gap); {
		gap = n.config.Timeout / 10
		index, err := n.reads.join(n.stopping)
		if err != nil {
			n.checkClusterID()
			continue
		}
		asked := time.Now()
		if n.awaitIndex(n.stopping, index) != nil {
			continue
		}
		if n.identity().WantsVote {
			ctx, cancel := n.withLeaderTimeout()
			if _, err := n.askLeader(ctx, &message{Op: opPromote, ID: n.config.ID}); err == nil {
				_ = n.amend(func(id *identity) { id.WantsVote = false }) // or else it asks again
			}
			cancel()
			continue
		}
		n.caughtUp.Store(&asked)
		gap = n.config.Timeout / 2
	}
}

// checkClusterID stops a node whose peers are, in their majority, in another cluster.
func (n *Node) checkClusterID() {
	if n.caughtUp.Load() != nil {
		return
	}
	counts := map[string]int{}
	for _, p := range n.probe(n.stopping, slices.Collect(maps.Keys(n.config.Peers))) {
		if p.Status != nil && p.Status.Cluster != "" && p.Status.Cluster != n.identity().Cluster {
			counts[p.Status.Cluster]++
			if 2*counts[p.Status.Cluster] > len(n.config.Peers) {
				n.fail(errOtherCluster(n.config.ID))
			}
		}
	}
}
