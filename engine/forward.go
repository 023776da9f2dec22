package engine

import (
	"context"
	"errors"
	"runtime/debug"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/storage/cluster"
	"github.com/settdb/sett/storage/cluster/peer"
)

// A node runs what writes on the leader.
//
// Invariants:
//
//  1. A call is forwarded once. A node that gets one and does not lead says so, and the first node tries again.
//  2. status.NoLeader means that nothing was written. Only that is tried again, and only while the caller has
//     been given nothing and nothing of its input has been used up.
//  3. A call that could commit and whose reply is lost ends with status.CommitOutcomeUnknown.
//  4. The leader checks the caller's rights, as of its own users.

var (
	errReplyLost = status.Errorf(status.CommitOutcomeUnknown,
		"the request was passed to the cluster's leader, which did not answer, so it may or may not have committed. Look before you run it again")
	errCallLost = status.Errorf(status.NoLeader, "nothing was written: the cluster's leader stopped answering. Run the transaction again")
)

type forwardedKey struct{}

func isForwarded(ctx context.Context) bool { return ctx.Value(forwardedKey{}) != nil }

// onLeader runs here if this node leads, and otherwise there, with the leader's id. It tries again through an
// election, for as long as repeatable allows.
func (c *clustered) onLeader(ctx context.Context, repeatable func() bool, here func(reign uint64) error, there func(ctx context.Context, leader string) error) error {
	var last error
	try := func() error {
		if reign := c.db.store.Reign(); reign != 0 && c.Leader() == c.ID() {
			return here(reign)
		}
		return c.WithLeader(ctx, func(ctx context.Context, leader string) error {
			if leader == c.ID() || isForwarded(ctx) {
				return cluster.ErrNoLeader
			}
			return there(ctx, leader)
		})
	}
	_ = c.Retry(ctx, func() error {
		if last = try(); isForwarded(ctx) || !repeatable() {
			return nil
		}
		return last
	})
	return last
}

func always() bool { return true }

// confirm is the barrier of what only a leader can do.
func (c *clustered) confirm(ctx context.Context, reign uint64) error {
	if err := c.Drain(ctx); err != nil {
		return err
	}
	return c.Confirm(ctx, reign)
}

// call sends first to the leader for the principal of ctx, and lets talk go on. If the connection is lost, it
// returns what lost does then.
func (c *clustered) call(ctx context.Context, leader string, first *errand, lost func() error, talk func(*line) error) error {
	if p := access.Of(ctx); p != nil {
		first.Principal, first.UserID = new(publicPrincipal(*p)), p.UserID
	}
	err := c.calls.Call(ctx, leader, func(l *line) error {
		if err := l.Send(first); err != nil {
			return err
		}
		return talk(l)
	})
	if errors.Is(err, peer.ErrLost) {
		return lost()
	}
	return err
}

// ask is call for a request that has one reply.
func (c *clustered) ask(ctx context.Context, leader string, first *errand, lost error) (reply *errand, err error) {
	err = c.call(ctx, leader, first, func() error { return lost }, func(l *line) (err error) {
		reply, err = l.Receive()
		return err
	})
	if err != nil {
		return &errand{}, err
	}
	return reply, reply.failure()
}

// serve does what another node asks. An error closes the connection.
func (c *clustered) serve(l *line, m *errand) (err error) {
	c.serving.Add(1)
	defer c.serving.Add(-1)
	defer func() {
		if cause := recover(); cause != nil {
			c.db.options.Logger.Error("a forwarded request panicked", "panic", cause, "stack", string(debug.Stack()))
			err = peer.ErrLost
		}
	}()
	ctx := context.WithValue(l.Context(), forwardedKey{}, true)
	if p := m.Principal; p != nil {
		p.userID = m.UserID
		ctx = WithPrincipal(ctx, *p)
	}
	done := &errand{}
	switch m.Kind {
	case askStatement:
		err = c.serveStatement(ctx, l, m, done)
	case askBegin, askExplain, askKeepAlive, askCommit, askRollback:
		err = c.serveTransaction(ctx, m, done)
	case askPutBlob:
		done.Blob, err = c.servePutBlob(ctx, l, m)
	case askDeleteBlob:
		err = c.db.DeleteBlob(ctx, m.ID)
	case askImport:
		err = c.serveImport(ctx, l, m)
	case sendChunk, sendRows, sendCommit, sendAcknowledge, sendEnd:
		return nil // it was on its way when its call failed
	default:
		err = status.Errorf(status.RequestInvalid, "the leader does not know the request %d. Upgrade it", m.Kind)
	}
	done.Kind, done.Failure = sayDone, status.Of(err)
	return l.Send(done)
}
