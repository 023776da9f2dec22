package cluster

import (
	"context"
	"errors"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
	"github.com/settdb/sett/storage/cluster/peer"
)

// operation is what one node asks of another. The numbers are part of the protocol.
type operation uint8

const (
	opHello   operation = iota + 1 // how the node stands; anyone may ask
	opJoin                         // for a node that is in no cluster
	opTerm                         // the node's term
	opBackup                       // a backup of Timestamp or later
	opIndex                        // the leader's confirmed commit index
	opTick                         // a commit at or after Timestamp
	opPromote                      // a vote for ID
	opAdd
	opRemove
)

// message is a request on the control channel, or its reply.
type message struct {
	Op          operation
	Cluster     string
	ID, Address string
	Voter, OK   bool
	Term, Index uint64
	Timestamp   storage.Timestamp
	Status      *Status
	Chunk       []byte
	Failure     *status.Error
}

func errOtherCluster(id string) error {
	return status.Errorf(status.MembershipRefused, "the node %s has the data of another cluster. Empty its data directory to let it join this one", id)
}

func (n *Node) answer(c *peer.Conn[message], m *message) error {
	var reply *message
	var err error
	if m.Op == opBackup && m.Cluster == n.identity().Cluster {
		reply, err = &message{OK: true}, n.sendBackup(c, m.Timestamp)
	} else {
		reply, err = n.serve(c.Context(), m)
	}
	if err != nil {
		reply = &message{Failure: status.Of(err)}
	}
	return c.Send(reply)
}

func (n *Node) serve(ctx context.Context, m *message) (reply *message, err error) {
	r := n.consensus.Load()
	switch {
	case m.Op == opHello:
		return &message{Status: new(n.Status())}, nil
	case r == nil || n.stopping.Err() != nil:
		return nil, ErrNoLeader
	case m.Op != opJoin && m.Cluster != n.identity().Cluster:
		return nil, errOtherCluster(n.config.ID)
	case m.Op == opTerm:
		return &message{Term: r.CurrentTerm()}, nil
	}
	reply = &message{}
	if reply.Index, err = n.confirms.join(ctx); err != nil {
		return nil, err
	}
	switch m.Op {
	case opIndex:
	case opTick:
		if err = n.awaitIndex(ctx, reply.Index); err == nil {
			reply.OK, err = n.store.Tick(m.Timestamp)
		}
	case opJoin:
		return n.admit(ctx, m.ID)
	case opPromote:
		err = n.promote(m.ID)
	case opAdd:
		err = n.add(ctx, m.ID, m.Address, m.Voter)
	case opRemove:
		err = n.remove(ctx, m.ID)
	default:
		err = status.Errorf(status.RequestInvalid, "the node %s does not know the request %d. Upgrade it", n.config.ID, m.Op)
	}
	return reply, err
}

// ask sends a request to a node, which may be this one.
func (n *Node) ask(ctx context.Context, id string, m *message) (reply *message, err error) {
	m.Cluster = n.identity().Cluster
	if id == n.config.ID {
		return n.serve(ctx, m)
	}
	err = n.control.Call(ctx, id, func(c *peer.Conn[message]) (err error) {
		reply, err = c.Ask(m)
		return err
	})
	if err == nil && reply.Failure != nil {
		return nil, reply.Failure
	}
	return reply, err
}

func (n *Node) askLeader(ctx context.Context, m *message) (reply *message, err error) {
	err = n.WithLeader(ctx, func(ctx context.Context, leader string) (err error) {
		reply, err = n.ask(ctx, leader, m)
		return err
	})
	return reply, err
}

var errLeaderSilent = errors.New("it has stopped being the leader, and has not answered")

// WithLeader runs call for the node that this one takes for the leader. If that is another, the context ends
// once it neither leads nor answers, so that nobody waits for a machine that has gone. One that has handed over
// still finishes its calls. A call that could not reach it fails with [ErrNoLeader].
func (n *Node) WithLeader(ctx context.Context, call func(ctx context.Context, leader string) error) error {
	leader := n.Leader()
	switch leader {
	case "":
		return ErrNoLeader
	case n.config.ID:
		return call(ctx, leader)
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watch := time.AfterFunc(n.config.Timeout/2, func() {
		for heard := time.Now(); time.Since(heard) < n.config.Timeout && n.pause(ctx, n.config.Timeout/10); {
			if n.Leader() == leader || n.answers(ctx, leader) {
				heard = time.Now()
			}
		}
		cancel(errLeaderSilent)
	})
	defer watch.Stop()
	err := call(ctx, leader)
	if errors.Is(err, peer.ErrUnreached) {
		return ErrNoLeader
	}
	return err
}

func (n *Node) answers(ctx context.Context, id string) bool {
	ctx, cancel := context.WithTimeout(ctx, n.config.Timeout)
	defer cancel()
	_, err := n.hello(ctx, id)
	return err == nil
}

func (n *Node) hello(ctx context.Context, id string) (Status, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*n.config.Timeout)
	defer cancel()
	reply, err := n.ask(ctx, id, &message{Op: opHello})
	if err != nil {
		return Status{}, err
	}
	return *reply.Status, nil
}
