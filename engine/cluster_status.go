package engine

import (
	"context"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/storage/cluster"
)

// ClusterStatus is how one node of a cluster stands, in its own view.
type ClusterStatus struct {
	// ClusterID is empty until the node has joined, and Leader while it knows of none.
	NodeID, ClusterID, Leader string
	// Role is leader, follower, candidate, replica, or joining for a node that is no member.
	Role string
	Term uint64
	// Applied and Committed are indexes in the log.
	Applied, Committed uint64
	// CaughtUp is [DB.Ready].
	CaughtUp bool
	Members  []ClusterMember
	// Doors is what the node has passed to [DB.Advertise].
	Doors map[string]string
}

// ClusterMember is a node of a cluster.
type ClusterMember struct {
	ID, Address string
	Voter       bool
	// From [DB.SurveyCluster], either Status is the member's own or Problem says why it gave none.
	Status  *ClusterStatus
	Problem string
}

func statusOf(s cluster.Status) ClusterStatus {
	out := ClusterStatus{
		NodeID: s.ID, ClusterID: s.Cluster, Leader: s.Leader, Role: s.Role, Term: s.Term,
		Applied: s.Applied, Committed: s.Committed, CaughtUp: s.Ready, Doors: s.Doors,
	}
	for _, m := range s.Members {
		member := ClusterMember{ID: m.ID, Address: m.Address, Voter: m.Voter, Problem: m.Problem}
		if m.Status != nil {
			member.Status = new(statusOf(*m.Status))
		}
		out.Members = append(out.Members, member)
	}
	return out
}

var errNoCluster = status.Errorf(status.MembershipRefused, "this server is in no cluster. Start it with --node-id and --raft to make it the first node of one")

// Clustered reports whether the database is a node of a cluster.
func (db *DB) Clustered() bool { return db.cluster != nil }

// ClusterStatus reports false unless the database is [DB.Clustered]. It asks no other node, and never waits.
func (db *DB) ClusterStatus() (ClusterStatus, bool) {
	if db.cluster == nil {
		return ClusterStatus{}, false
	}
	return statusOf(db.cluster.Status()), true
}

// SurveyCluster is [DB.ClusterStatus] with the status of each member that answers in time. It needs no quorum.
func (db *DB) SurveyCluster(ctx context.Context, within time.Duration) (ClusterStatus, error) {
	if err := db.users.Authorize(ctx, access.Need{}); err != nil {
		return ClusterStatus{}, err
	}
	if db.cluster == nil {
		return ClusterStatus{}, errNoCluster
	}
	ctx, cancel := context.WithTimeout(ctx, within)
	defer cancel()
	return statusOf(db.cluster.Survey(ctx)), nil
}

// Advertise tells the other nodes at which addresses clients reach this one, by the name of each door.
func (db *DB) Advertise(doors map[string]string) {
	if db.cluster != nil {
		db.cluster.Advertise(doors)
	}
}

// AddMember makes a running node a member of the cluster, and returns once it has caught up. For a member it
// changes the address, or whether it votes.
func (db *DB) AddMember(ctx context.Context, id, address string, voter bool) error {
	return db.changeMembers(ctx, func() error { return db.cluster.Add(ctx, id, address, voter) })
}

// RemoveMember takes a node out of the cluster, whether it is running or not.
func (db *DB) RemoveMember(ctx context.Context, id string) error {
	return db.changeMembers(ctx, func() error { return db.cluster.Remove(ctx, id) })
}

func (db *DB) changeMembers(ctx context.Context, change func() error) error {
	if err := db.authorizeFresh(ctx, access.Need{Role: access.Admin, To: "change the members of the cluster"}); err != nil {
		return err
	}
	if db.cluster == nil {
		return errNoCluster
	}
	if err := change(); err != nil {
		return activity.Cause(ctx, err)
	}
	return nil
}
