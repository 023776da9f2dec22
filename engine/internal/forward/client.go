package forward

import (
	"context"
	"errors"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/storage/cluster/peer"
)

var (
	errReplyLost = status.Errorf(status.CommitOutcomeUnknown,
		"the request was passed to the cluster's leader, which did not answer, so it may or may not have committed. Look before you run it again")
	errCallLost = status.Errorf(status.NoLeader, "nothing was written: the cluster's leader stopped answering. Run the transaction again")
)

// client makes calls to a node that it is told is the leader. It is safe for concurrent use.
type client struct {
	nodeID string // of this node
	calls  peer.Pool[message]
}

// call sends first to the leader for the principal of ctx, and lets talk go on. If the connection is lost, it
// returns what lost does then.
func (c *client) call(ctx context.Context, leader string, first *message, lost func() error, talk func(*conn) error) error {
	first.setPrincipal(access.Of(ctx))
	err := c.calls.Call(ctx, leader, func(cn *conn) error {
		if err := cn.Send(first); err != nil {
			return err
		}
		return talk(cn)
	})
	if errors.Is(err, peer.ErrLost) {
		return lost()
	}
	return err
}

// ask is call for a request that has one reply.
func (c *client) ask(ctx context.Context, leader string, first *message, lost error) (reply *message, err error) {
	err = c.call(ctx, leader, first, func() error { return lost }, func(cn *conn) (err error) {
		reply, err = cn.Receive()
		return err
	})
	if err != nil {
		return &message{}, err
	}
	return reply, reply.failure()
}
