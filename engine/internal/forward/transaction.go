package forward

import (
	"context"
	"crypto/rand"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/storage"
)

// Tx stands for a transaction that the leader holds. Its id ends with the term that it began in, so any
// node can pass its requests on, and a later leader can tell that it went with its predecessor.
type Tx struct {
	router *Router
	id     string
	owner  context.Context // has only the principal
	ended  atomic.Bool     // by a commit or rollback through this value
}

func (r *Router) remote(ctx context.Context, id string) *Tx {
	return &Tx{router: r, id: id, owner: context.WithoutCancel(ctx)}
}

// Begin starts an explicit transaction on the leader. If that is this node, here starts it under the id that it is given,
// and the Tx is nil.
func (r *Router) Begin(ctx context.Context, readOnly bool, after time.Time, here func(id string) error) (*Tx, error) {
	var t *Tx
	err := r.onLeader(ctx, always, func(term uint64) error {
		if err := r.confirm(ctx, term); err != nil {
			return err
		}
		return here(rand.Text() + "-" + strconv.FormatUint(term, 10))
	}, func(ctx context.Context, leader string) error {
		reply, err := r.client.ask(ctx, leader, &message{Kind: askBegin, ReadOnly: readOnly, At: after}, errCallLost)
		if err == nil {
			t = r.remote(ctx, reply.ID)
		}
		return err
	})
	if err != nil {
		return nil, activity.Cause(ctx, err)
	}
	return t, nil
}

// Find looks for a transaction that this node does not hold.
func (r *Router) Find(ctx context.Context, id string) (*Tx, error) {
	_, suffix, _ := strings.Cut(id, "-")
	began, err := strconv.ParseUint(suffix, 10, 64)
	switch term := r.store.Term(); {
	case err != nil || began == term:
		return nil, activity.NotFound(id)
	case IsForwarded(ctx):
		return nil, storage.ErrDeposed
	}
	return r.remote(ctx, id), nil
}

// use makes one request. If it fails, the transaction is over, even if the leader has not heard of the request.
func (t *Tx) use(ctx context.Context, request func(ctx context.Context, leader string) error) error {
	if !access.MayUse(ctx, access.Of(t.owner)) {
		return activity.NotFound(t.id)
	}
	if t.ended.Load() {
		return activity.ErrEnded
	}
	if reason := t.router.activities.EndingOf(t.owner, t.id); reason != nil {
		return reason
	}
	err := t.router.node.WithLeader(ctx, func(ctx context.Context, leader string) error {
		if leader == t.router.node.ID() {
			return storage.ErrDeposed
		}
		return request(ctx, leader)
	})
	if status.Is(err, status.NoLeader) || status.Is(err, status.CommitOutcomeUnknown) {
		t.router.activities.Remember(t.id, access.Of(t.owner), err)
		go t.abandon()
	}
	return err
}

// abandon spares the leader its wait for the idle timeout, if it can be told.
func (t *Tx) abandon() {
	ctx, cancel := context.WithTimeout(t.owner, 5*time.Second)
	defer cancel()
	if leader := t.router.node.Leader(); leader != "" && leader != t.router.node.ID() {
		_, _ = t.router.client.ask(ctx, leader, &message{Kind: askRollback, ID: t.id, Last: true}, errCallLost)
	}
}

func (t *Tx) send(ctx context.Context, m *message, lost error) (reply *message, err error) {
	m.ID, reply = t.id, &message{}
	err = t.use(ctx, func(ctx context.Context, leader string) (err error) {
		reply, err = t.router.client.ask(ctx, leader, m, lost)
		return err
	})
	if err == nil && (m.Kind == askCommit || m.Kind == askRollback) {
		t.ended.Store(true)
	}
	return reply, err
}

// ID returns the id that the leader gave the transaction.
func (t *Tx) ID() string { return t.id }

// KeepAlive starts the transaction's idle time again.
func (t *Tx) KeepAlive() error {
	_, err := t.send(t.owner, &message{Kind: askKeepAlive}, errCallLost)
	return err
}

// Commit commits the transaction, and returns the time of that.
func (t *Tx) Commit(ctx context.Context) (time.Time, error) {
	reply, err := t.send(ctx, &message{Kind: askCommit}, errReplyLost)
	return reply.At, err
}

// Rollback discards the transaction's writes.
func (t *Tx) Rollback() error {
	_, err := t.send(t.owner, &message{Kind: askRollback}, errCallLost)
	return err
}

// Explain returns a statement's plan in the transaction, and the advice on it.
func (t *Tx) Explain(ctx context.Context, request Request) (*Explanation, error) {
	reply, err := t.send(ctx, messageFor(askExplain, t.id, request), errCallLost)
	return reply.Explanation, err
}

// TxOutput is the [Output] of a statement in an explicit transaction, which ends if the client refuses the result.
type TxOutput interface {
	Output
	// Finish hands the client whatever it has not been given yet.
	Finish() error
	// Refusal returns the error with which the client has refused the result, or nil.
	Refusal() error
}

// Run runs a statement in the transaction.
func (t *Tx) Run(ctx context.Context, request Request, out TxOutput) error {
	var refusal error
	err := t.use(ctx, func(ctx context.Context, leader string) error {
		err := t.router.client.relay(ctx, leader, t.id, Statement{Request: request}, out)
		if err == nil {
			err = out.Finish()
		}
		if refusal = out.Refusal(); refusal != nil {
			return errCallLost
		}
		return err
	})
	if refusal != nil {
		return refusal
	}
	return err
}

func (s *Server) serveTransaction(ctx context.Context, m, done *message) error {
	if m.Kind == askBegin {
		id, err := s.host.Begin(ctx, m.ReadOnly, m.At)
		done.ID = id
		return err
	}
	t, err := s.host.Transaction(ctx, m.ID)
	if err != nil {
		return err
	}
	switch m.Kind {
	case askExplain:
		var request Request
		if request, err = m.request(); err == nil {
			done.Explanation, err = t.Explain(ctx, request)
		}
	case askCommit:
		done.At, err = t.Commit(ctx)
	case askKeepAlive:
		err = t.KeepAlive()
	default:
		if err = t.Rollback(); status.Is(err, status.TransactionAccessedConcurrently) && m.Last {
			t.Terminate()
		}
	}
	return err
}
