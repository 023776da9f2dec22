package forward

import (
	"context"

	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/storage"
	"github.com/settdb/sett/storage/cluster"
)

// Router runs requests on the leader: on this node if it leads, and otherwise by a call. Each method takes a function, here,
// that does the work on this node. It is safe for concurrent use.
type Router struct {
	client     client
	node       *cluster.Node
	store      *storage.Store
	activities *activity.List // remembers why a transaction on the leader has ended
}

// NewRouter returns the router of a node, whose replica is store.
func NewRouter(node *cluster.Node, store *storage.Store, activities *activity.List) *Router {
	r := &Router{node: node, store: store, activities: activities}
	r.client.nodeID, r.client.calls.Dial = node.ID(), node.Dial
	return r
}

// onLeader runs here if this node leads, and otherwise there, with the leader's id. It tries again through an
// election, for as long as repeatable allows.
func (r *Router) onLeader(ctx context.Context, repeatable func() bool, here func(term uint64) error, there func(ctx context.Context, leader string) error) error {
	var last error
	try := func() error {
		if term := r.store.Term(); term != 0 && r.node.Leader() == r.node.ID() {
			return here(term)
		}
		return r.node.WithLeader(ctx, func(ctx context.Context, leader string) error {
			if leader == r.node.ID() || IsForwarded(ctx) {
				return cluster.ErrNoLeader
			}
			return there(ctx, leader)
		})
	}
	_ = r.node.Retry(ctx, func() error {
		last = try()
		if IsForwarded(ctx) || !repeatable() {
			return nil
		}
		return last
	})
	return last
}

func always() bool { return true }

// confirm is the barrier of what only a leader can do.
func (r *Router) confirm(ctx context.Context, term uint64) error {
	if err := r.node.Drain(ctx); err != nil {
		return err
	}
	return r.node.Confirm(ctx, term)
}
