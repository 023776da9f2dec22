package forward

import (
	"context"
	"time"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// Request is engine.Request. Local has no meaning on the leader, and is not sent.
type Request struct {
	Query          string
	Parameters     map[string]value.Value
	ReadOnly       bool
	Timeout        time.Duration
	After          time.Time
	Local          bool
	Session        string
	MaxResultBytes int64
}

// Statement is a request that commits by itself, with what this node has learnt by parsing it.
type Statement struct {
	Request Request
	// Writes says that it can change anything, IsQuery that it is no command, and Batched that it has IN TRANSACTIONS.
	Writes, IsQuery, Batched bool
}

// Output takes the result of a statement for its client.
type Output interface {
	// Restart comes before each attempt, and drops what the last one left. relayed says that the rows will come from
	// another node, which has held them until the commit and has applied the limit on their size.
	Restart(relayed bool)
	// Begun reports whether the client has been given anything, after which there is no further attempt.
	Begun() bool
	SetColumns(names []string)
	Row(values []value.Value) error
	SetSummary(Summary)
}

// Run runs a statement on the leader. here runs it on this node, and reports whether it had anything to commit.
func (r *Router) Run(ctx context.Context, s Statement, out Output, here func() (wrote bool, err error)) error {
	longer, stop := outlastingTimeout(ctx)
	defer stop()
	return r.onLeader(longer, func() bool { return !out.Begun() && ctx.Err() == nil }, func(term uint64) error {
		out.Restart(false)
		return r.lead(ctx, s, term, here)
	}, func(ctx context.Context, leader string) error {
		return r.client.relay(ctx, leader, "", s, out)
	})
}

// lead runs a statement on the leader. The commit of a plain query proves that it ran on fresh data, so only one
// that turns out to commit nothing has to ask the voters.
func (r *Router) lead(ctx context.Context, s Statement, term uint64, here func() (wrote bool, err error)) error {
	if !s.Writes || !s.IsQuery || s.Batched {
		if err := r.confirm(ctx, term); err != nil {
			return err
		}
		_, err := here()
		return err
	}
	if err := r.node.Drain(ctx); err != nil {
		return err
	}
	wrote, err := here()
	if !wrote && ctx.Err() == nil {
		if stale := r.node.Confirm(ctx, term); stale != nil {
			return stale
		}
	}
	return err
}

// outlastingTimeout ends with ctx, but a little later if a statement's time is up. The leader keeps the time too,
// and can tell whether the statement has committed.
func outlastingTimeout(ctx context.Context) (context.Context, func()) {
	const grace = 5 * time.Second
	longer, cancel := context.WithCancelCause(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() {
		if cause := context.Cause(ctx); ctx.Err() == context.Canceled && status.Is(cause, status.TransactionTimedOut) {
			time.AfterFunc(grace, func() { cancel(cause) })
		} else {
			cancel(cause)
		}
	})
	return longer, func() {
		stop()
		cancel(nil)
	}
}

// relay has the leader run a statement, in the transaction with an id if that is not empty.
func (c *client) relay(ctx context.Context, leader, id string, s Statement, out Output) (failure error) {
	first := messageFor(askStatement, id, s.Request)
	if first.Session != "" {
		first.Session = c.nodeID + "/" + first.Session
	}
	lost := errCallLost
	if s.Writes && id == "" {
		lost = errReplyLost
	}
	out.Restart(true)
	err := c.call(ctx, leader, first, func() error { return lost }, func(cn *conn) error {
		for {
			m, err := cn.Receive()
			if err != nil {
				return err
			}
			if m.Summary != nil {
				out.SetSummary(*m.Summary)
			}
			out.SetColumns(m.Columns)
			for i := 0; failure == nil && i < len(m.Rows); i++ {
				var row value.Value
				if row, failure = m.Rows[i].value(); failure == nil {
					failure = out.Row(row.List())
				}
			}
			// Rows that come after a commit are read to their end, where its timestamp is.
			if failure != nil && (id != "" || s.Batched) {
				return failure
			}
			if m.Kind == sayDone {
				if failure == nil {
					failure = m.failure()
				}
				return nil
			}
		}
	})
	if err != nil {
		return err
	}
	return failure
}

func (s *Server) serveStatement(ctx context.Context, cn *conn, m, done *message) error {
	request, err := m.request()
	if err != nil {
		return err
	}
	var target Streamer = s.host
	if m.ID != "" {
		if target, err = s.host.Transaction(ctx, m.ID); err != nil {
			return err
		}
	}
	summary, err := target.Stream(ctx, request, &rowSender{conn: cn, pending: done, sent: time.Now()})
	done.Summary = &summary
	return err
}

// rowSender sends rows in batches, and leaves the last in pending.
type rowSender struct {
	conn    *conn
	pending *message
	bytes   int64
	sent    time.Time
}

func (s *rowSender) Columns(names []string) error {
	s.pending.Columns = names
	return nil
}

func (s *rowSender) Row(values []value.Value) error {
	const batchDelay = 50 * time.Millisecond
	batchBytes := int64(invariants.Size("forward.batchBytes", 1, 64<<10))
	row := value.List(values...)
	s.pending.Rows = append(s.pending.Rows, toWire(row))
	s.bytes += limit.SizeOf(row)
	if s.bytes < batchBytes && time.Since(s.sent) < batchDelay {
		return nil
	}
	err := s.conn.Send(&message{Kind: sayRows, Columns: s.pending.Columns, Rows: s.pending.Rows})
	s.pending.Rows = nil
	s.bytes = 0
	s.sent = time.Now()
	return err
}
