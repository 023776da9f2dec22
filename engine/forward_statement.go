package engine

import (
	"context"
	"time"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// needsLeader reports whether a statement writes, tries to, or waits for the triggers' worker.
func (x *execution) needsLeader() bool {
	s := x.stmt
	switch {
	case x.advising:
		return false
	case s.Writes() || s.Mode == syntax.Verify:
		return !x.request.ReadOnly // or else it is refused
	case s.Explains():
		return false
	}
	for _, p := range s.Checked.Procedures {
		if p.Name == "db.triggers.await" {
			return true
		}
	}
	return false
}

// route runs a statement that commits by itself, on the node that it has to run on.
func (c *clustered) route(x *execution, body func() error) error {
	if !x.needsLeader() {
		if err := c.beforeRead(x.ctx, x.request.Local); err != nil {
			return err
		}
		return x.admitAnd(body)
	}
	ctx, stop := outlastingTimeout(x.ctx)
	defer stop()
	return c.onLeader(ctx, func() bool { return !x.output.announced && x.ctx.Err() == nil },
		func(reign uint64) error { return c.lead(x, reign, body) },
		func(ctx context.Context, leader string) error {
			if x.summary.Writes {
				return c.forward(ctx, leader, "", x, errReplyLost)
			}
			return c.forward(ctx, leader, "", x, errCallLost)
		})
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

// lead runs a statement on the leader. The commit of a plain query proves that it ran on fresh data, so only one
// that turns out to commit nothing has to ask the voters.
func (c *clustered) lead(x *execution, reign uint64, body func() error) error {
	x.output.restart()
	if !x.summary.Writes || x.stmt.Checked == nil || x.stmt.Checked.Batched {
		if err := c.confirm(x.ctx, reign); err != nil {
			return err
		}
		return x.admitAnd(body)
	}
	if err := c.Drain(x.ctx); err != nil {
		return err
	}
	x.wrote = false
	err := x.admitAnd(body)
	if !x.wrote && x.ctx.Err() == nil {
		if stale := c.Confirm(x.ctx, reign); stale != nil {
			return stale
		}
	}
	return err
}

// forward has the leader run a statement, in the transaction with an id if that is not empty.
func (c *clustered) forward(ctx context.Context, leader, id string, x *execution, lost error) (failure error) {
	first := errandFor(askStatement, id, x.request)
	if first.Session != "" {
		first.Session = c.ID() + "/" + first.Session
	}
	x.output.restart()
	x.output.hold, x.output.limit = false, 0
	err := c.call(ctx, leader, first, func() error { return lost }, func(l *line) error {
		for {
			m, err := l.Receive()
			if err != nil {
				return err
			}
			if m.Summary != nil {
				x.summary = *m.Summary
			}
			x.output.columns = m.Columns
			for i := 0; failure == nil && i < len(m.Rows); i++ {
				var row value.Value
				if row, failure = m.Rows[i].value(); failure == nil {
					failure = x.output.row(row.List())
				}
			}
			// Rows that come after a commit are read to their end, where its timestamp is.
			if failure != nil && (id != "" || x.stmt.Checked != nil && x.stmt.Checked.Batched) {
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

func (c *clustered) serveStatement(ctx context.Context, l *line, m, done *errand) error {
	request, err := m.request()
	if err != nil {
		return err
	}
	stream := c.db.Stream
	if m.ID != "" {
		t, err := c.db.Transaction(ctx, m.ID)
		if err != nil {
			return err
		}
		stream = t.Stream
	}
	summary, err := stream(ctx, request, &rowSender{line: l, pending: done, sent: time.Now()})
	done.Summary = &summary
	return err
}

// rowSender sends rows in batches, and leaves the last in pending.
type rowSender struct {
	line    *line
	pending *errand
	bytes   int64
	sent    time.Time
}

func (s *rowSender) Columns(names []string) error {
	s.pending.Columns = names
	return nil
}

func (s *rowSender) Row(values []value.Value) error {
	const batchBytes, batchDelay = 64 << 10, 50 * time.Millisecond
	row := value.List(values...)
	s.pending.Rows = append(s.pending.Rows, carry(row))
	if s.bytes += limit.SizeOf(row); s.bytes < batchBytes && time.Since(s.sent) < batchDelay {
		return nil
	}
	err := s.line.Send(&errand{Kind: sayRows, Columns: s.pending.Columns, Rows: s.pending.Rows})
	s.pending.Rows, s.bytes, s.sent = nil, 0, time.Now()
	return err
}
