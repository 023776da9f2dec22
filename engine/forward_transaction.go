package engine

import (
	"context"
	"crypto/rand"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/storage"
)

// remoteTx stands for a transaction that the leader holds. Its id ends with the reign that it began in, so any
// node can pass its requests on, and a later leader can tell that it went with its predecessor.
type remoteTx struct {
	*clustered
	id    string
	owner context.Context // has only the principal
	ended atomic.Bool     // by a commit or rollback through this value
}

func (c *clustered) remote(ctx context.Context, id string) *Tx {
	return &Tx{db: c.db, id: id, remote: &remoteTx{clustered: c, id: id, owner: context.WithoutCancel(ctx)}}
}

func (c *clustered) begin(ctx context.Context, options TxOptions) (t *Tx, err error) {
	if options.ReadOnly && (options.Local || options.Unshared) {
		if err := c.beforeRead(ctx, options.Local); err != nil {
			return nil, err
		}
		return c.db.beginAs(ctx, rand.Text(), options)
	}
	err = c.onLeader(ctx, always, func(reign uint64) (err error) {
		if err = c.confirm(ctx, reign); err == nil {
			t, err = c.db.beginAs(ctx, rand.Text()+"-"+strconv.FormatUint(reign, 10), options)
		}
		return err
	}, func(ctx context.Context, leader string) error {
		reply, err := c.ask(ctx, leader, &errand{Kind: askBegin, ReadOnly: options.ReadOnly, At: options.After}, errCallLost)
		t = c.remote(ctx, reply.ID)
		return err
	})
	if err != nil {
		return nil, activity.Cause(ctx, err)
	}
	return t, nil
}

// find looks for a transaction that this node does not hold.
func (c *clustered) find(ctx context.Context, id string) (*Tx, error) {
	_, suffix, _ := strings.Cut(id, "-")
	began, err := strconv.ParseUint(suffix, 10, 64)
	switch reign := c.db.store.Reign(); {
	case err != nil || began == reign:
		return nil, activity.NotFound(id)
	case isForwarded(ctx):
		return nil, storage.ErrDeposed
	}
	return c.remote(ctx, id), nil
}

// use makes one request. If it fails, the transaction is over, even if the leader has not heard of the request.
func (t *remoteTx) use(ctx context.Context, request func(ctx context.Context, leader string) error) error {
	if !access.MayUse(ctx, access.Of(t.owner)) {
		return activity.NotFound(t.id)
	}
	if t.ended.Load() {
		return activity.ErrEnded
	}
	if reason := t.db.activities.EndingOf(t.owner, t.id); reason != nil {
		return reason
	}
	err := t.WithLeader(ctx, func(ctx context.Context, leader string) error {
		if leader == t.ID() {
			return storage.ErrDeposed
		}
		return request(ctx, leader)
	})
	if status.Is(err, status.NoLeader) || status.Is(err, status.CommitOutcomeUnknown) {
		t.db.activities.Remember(t.id, access.Of(t.owner), err)
		go t.abandon()
	}
	return err
}

// abandon spares the leader its wait for the idle timeout, if it can be told.
func (t *remoteTx) abandon() {
	ctx, cancel := context.WithTimeout(t.owner, 5*time.Second)
	defer cancel()
	if leader := t.Leader(); leader != "" && leader != t.ID() {
		_, _ = t.ask(ctx, leader, &errand{Kind: askRollback, ID: t.id, Last: true}, errCallLost)
	}
}

func (t *remoteTx) send(ctx context.Context, m *errand, lost error) (reply *errand, err error) {
	m.ID, reply = t.id, &errand{}
	err = t.use(ctx, func(ctx context.Context, leader string) (err error) {
		reply, err = t.ask(ctx, leader, m, lost)
		return err
	})
	if err == nil && (m.Kind == askCommit || m.Kind == askRollback) {
		t.ended.Store(true)
	}
	return reply, err
}

func (t *remoteTx) rollback() error {
	_, err := t.send(t.owner, &errand{Kind: askRollback}, errCallLost)
	return err
}

func (t *remoteTx) serve(ctx context.Context, x *execution) (Summary, error) {
	x.output.memory = limit.NewMemory(t.db.options.Limits.QueryMemory)
	var ended error // by this side
	err := t.use(ctx, func(ctx context.Context, leader string) error {
		err := t.forward(ctx, leader, t.id, x, errCallLost)
		if err == nil {
			err = x.output.finish()
		}
		if ended = x.output.failure; ended != nil {
			return errCallLost
		}
		return err
	})
	if ended != nil {
		return x.summary, ended
	}
	return x.summary, err
}

func (c *clustered) serveTransaction(ctx context.Context, m, done *errand) error {
	if m.Kind == askBegin {
		t, err := c.db.Begin(ctx, TxOptions{ReadOnly: m.ReadOnly, After: m.At})
		if err == nil {
			done.ID = t.id
		}
		return err
	}
	t, err := c.db.Transaction(ctx, m.ID)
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
			t.activity.Terminate(activity.ErrEnded)
		}
	}
	return err
}
