package cluster

import (
	"context"
	"sync"
	"time"

	"github.com/hashicorp/raft"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
)

// ErrNoLeader is for a request that has found no leader with a quorum.
var ErrNoLeader error = status.Errorf(status.NoLeader,
	"nothing was done: this node cannot reach a leader that has a majority of the voters. Try again or try another node; `sett cluster status` shows them")

var errBehind = status.Errorf(status.DatabaseUnavailable, "nothing was done: this node has not caught up with the cluster. Try again, or try another node")

const retryGap = 20 * time.Millisecond

// Retry calls try again for as long as an election may take, while it fails for want of a leader.
func (n *Node) Retry(ctx context.Context, try func() error) error {
	for giveUp := (time.Time{}); ; {
		err := try()
		if !status.Is(err, status.NoLeader) {
			return err
		}
		if giveUp.IsZero() {
			giveUp = time.Now().Add(n.config.leaderTimeout())
		}
		if time.Now().After(giveUp) || !n.pause(ctx, retryGap) {
			return err
		}
	}
}

// Barrier returns once the store holds every commit that any node had applied before the call.
func (n *Node) Barrier(ctx context.Context) error {
	var index uint64
	err := n.Retry(ctx, func() (err error) {
		index, err = n.reads.join(ctx)
		return err
	})
	if err != nil {
		return err
	}
	return n.awaitIndex(ctx, index)
}

// Drain is the half of [Node.Barrier] that a leader can do by itself. What it reads next is fresh if it then
// commits, or if [Node.Confirm] succeeds.
func (n *Node) Drain(ctx context.Context) error {
	return n.awaitIndex(ctx, n.consensus.Load().CommitIndex())
}

// Confirm fails unless the term was still the latest when the call began.
func (n *Node) Confirm(ctx context.Context, term uint64) error {
	if _, err := n.confirms.join(ctx); err != nil {
		return err
	}
	if n.opened.Load() != term {
		return storage.ErrDeposed
	}
	return nil
}

// awaitIndex waits for as long as it takes to apply entries that are here, and otherwise only for a while.
func (n *Node) awaitIndex(ctx context.Context, index uint64) error {
	if n.machine.applied.index.Load() >= index {
		return nil
	}
	timeout := time.NewTicker(n.config.leaderTimeout())
	defer timeout.Stop()
	for moved := n.machine.applied.next(index); moved != nil; moved = n.machine.applied.next(index) {
		select {
		case <-moved:
		case <-timeout.C:
			if n.consensus.Load().CommitIndex() < index || n.machine.stalled.Load() != nil {
				return errBehind
			}
		case <-n.stopping.Done():
			return errBehind
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	return nil
}

func (n *Node) askLeaderForIndex() (uint64, error) {
	ctx, cancel := context.WithTimeout(n.stopping, 2*n.config.Timeout)
	defer cancel()
	reply, err := n.askLeader(ctx, &message{Op: opIndex})
	if err != nil {
		return 0, ErrNoLeader
	}
	return reply.Index, nil
}

// confirmIndex returns the commit index if no majority has moved on to a later term. Raft's own VerifyLeader will
// not do: it counts non-voters, and heartbeats that were sent before it was called.
func (n *Node) confirmIndex() (uint64, error) {
	r, term := n.consensus.Load(), n.opened.Load()
	if r == nil || r.State() != raft.Leader {
		return 0, ErrNoLeader
	}
	index, voters := r.CommitIndex(), n.voters()
	round, end := context.WithTimeout(n.stopping, 2*n.config.Timeout)
	defer end()
	votes := make(chan bool, len(voters))
	for _, v := range voters {
		go func() { votes <- n.isWithin(round, string(v.ID), term) }()
	}
	for ayes, left := 0, len(voters); left > 0; left-- {
		if <-votes {
			ayes++
		}
		if 2*ayes > len(voters) && r.CurrentTerm() == term {
			return index, nil
		}
	}
	return 0, ErrNoLeader
}

// isWithin reports whether a node is in a term or an earlier one. A question outlasts its round, to keep its
// connection, and so there is only one at a time for each node.
func (n *Node) isWithin(round context.Context, id string, term uint64) bool {
	token, _ := n.asking.LoadOrStore(id, make(chan struct{}, 1))
	select {
	case token.(chan struct{}) <- struct{}{}:
		defer func() { <-token.(chan struct{}) }()
	case <-round.Done():
		return false
	}
	ctx, cancel := context.WithTimeout(n.stopping, 2*n.config.Timeout)
	defer cancel()
	reply, err := n.ask(ctx, id, &message{Op: opTerm})
	return err == nil && reply.Term <= term
}

// settle is the store's [storage.Replica.Settle].
func (n *Node) settle(ctx context.Context, ts storage.Timestamp) (bool, error) {
	arrives := func(within time.Duration) bool {
		ctx, cancel := context.WithTimeout(ctx, within)
		defer cancel()
		_, err := n.store.Wait(ctx, ts-1)
		return err == nil
	}
	if n.store.Term() == 0 && arrives(3*retryGap) { // most likely it is on its way
		return true, nil
	}
	past := true
	err := n.Retry(ctx, func() error {
		if n.store.Newest() >= ts {
			return nil
		}
		reply, err := n.askLeader(ctx, &message{Op: opTick, Timestamp: ts})
		if err != nil {
			return ErrNoLeader // an empty commit can be made twice
		}
		past = reply.OK
		return nil
	})
	if err == nil && past && !arrives(n.config.leaderTimeout()) {
		err = errBehind
	}
	return past, err
}

// rounds lets all who arrive while one question is out share the next.
type rounds struct {
	ask func() (uint64, error)

	mu      sync.Mutex
	next    *round
	running bool
}

type round struct {
	done  chan struct{}
	index uint64
	err   error
}

// join returns the answer to a question that is asked after the call began.
func (r *rounds) join(ctx context.Context) (uint64, error) {
	r.mu.Lock()
	if r.next == nil {
		r.next = &round{done: make(chan struct{})}
	}
	joined := r.next
	if !r.running {
		r.running = true
		go r.run()
	}
	r.mu.Unlock()
	select {
	case <-joined.done:
		return joined.index, joined.err
	case <-ctx.Done():
		return 0, context.Cause(ctx)
	}
}

func (r *rounds) run() {
	for {
		r.mu.Lock()
		current := r.next
		r.next, r.running = nil, current != nil
		r.mu.Unlock()
		if current == nil {
			return
		}
		current.index, current.err = r.ask()
		close(current.done)
	}
}
