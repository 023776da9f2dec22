package cluster

import (
	"context"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
)

// A cluster moves to a new format by a commit, which a release that lacks the format cannot apply. So the leader makes that commit only
// when every member says that it is ready, and after it admits no node that is not. Until then any node can go back to its former release.

// watchFormat has the store begin the newest format as soon as this node leads and all members are ready.
func (n *Node) watchFormat() {
	var told string
	for n.store.Format() < storage.NewestFormat && n.pause(n.stopping, n.config.Timeout/5) {
		if n.store.Term() == 0 {
			continue
		}
		obstacles := n.tryUpgrade()
		if obstacles != "" && obstacles != told {
			n.config.Logger.Info("the data stays in its format for now", "format", n.store.Format(), "because", obstacles)
		}
		told = obstacles
	}
}

// tryUpgrade says what stands in the way, unless it has begun the newest format.
func (n *Node) tryUpgrade() string {
	n.membership.Lock()
	defer n.membership.Unlock()
	ctx, cancel := context.WithTimeout(n.stopping, n.config.Timeout)
	defer cancel()
	var obstacles []string
	for _, p := range n.probe(ctx, n.others()) {
		_, isMember := n.member(p.ID)
		switch {
		case p.Status == nil && isMember:
			obstacles = append(obstacles, p.ID+" does not answer")
		case p.Status == nil, !isMember && p.Status.Cluster != "":
			// It has left, or never came.
		case p.Status.NewestFormat < storage.NewestFormat:
			obstacles = append(obstacles, p.ID+" runs an earlier release")
		case p.Status.LacksRoom:
			obstacles = append(obstacles, p.ID+" lacks the disk space to migrate")
		}
	}
	if len(obstacles) > 0 {
		slices.Sort(obstacles)
		return strings.Join(obstacles, "; ")
	}
	if err := n.store.Upgrade(); err != nil {
		return status.Of(err).Message
	}
	return ""
}

// checkRelease refuses a node that could not read the cluster's data.
func (n *Node) checkRelease(s Status) error {
	if format := n.store.Format(); max(s.NewestFormat, 1) < format {
		return refused("%s runs a release that cannot read format %d. Upgrade it first", s.ID, format)
	}
	return nil
}
