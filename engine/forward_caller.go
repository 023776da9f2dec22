package engine

import (
	"context"
	"crypto/rand"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/forward"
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
	query := x.stmt.Checked
	s := forward.Statement{Request: forward.Request(x.request), Writes: x.summary.Writes, IsQuery: query != nil, Batched: query != nil && query.Batched}
	return c.router.Run(x.ctx, s, routedOutput{x}, func() (wrote bool, err error) {
		x.wrote = false
		err = x.admitAnd(body)
		return x.wrote, err
	})
}

// begin starts an explicit transaction on the node that has to hold it.
func (c *clustered) begin(ctx context.Context, options TxOptions) (*Tx, error) {
	if options.ReadOnly && (options.Local || options.Unshared) {
		if err := c.beforeRead(ctx, options.Local); err != nil {
			return nil, err
		}
		return c.db.beginAs(ctx, rand.Text(), options)
	}
	var local *Tx
	remote, err := c.router.Begin(ctx, options.ReadOnly, options.After, func(id string) (err error) {
		local, err = c.db.beginAs(ctx, id, options)
		return err
	})
	switch {
	case err != nil:
		return nil, err
	case remote != nil:
		return c.remoteTx(remote), nil
	default:
		return local, nil
	}
}

// find looks for a transaction that this node does not hold.
func (c *clustered) find(ctx context.Context, id string) (*Tx, error) {
	remote, err := c.router.Find(ctx, id)
	if err != nil {
		return nil, err
	}
	return c.remoteTx(remote), nil
}

func (c *clustered) remoteTx(remote *forward.Tx) *Tx {
	return &Tx{db: c.db, id: remote.ID(), remote: remote}
}

// serveRemote runs a statement in a transaction that the leader holds.
func (t *Tx) serveRemote(ctx context.Context, x *execution) (Summary, error) {
	x.output.memory = limit.NewMemory(t.db.options.Limits.QueryMemory)
	err := t.remote.Run(ctx, forward.Request(x.request), routedOutput{x})
	return x.summary, err
}

// routedOutput implements [forward.TxOutput].
type routedOutput struct{ x *execution }

// Restart leaves it to the leader to hold and bound the rows of a relayed attempt. A later one may run here again.
func (o routedOutput) Restart(relayed bool) {
	o.x.output.restart()
	if relayed {
		o.x.output.hold = false
		o.x.output.limit = 0
	} else {
		o.x.output.limit = o.x.request.MaxResultBytes
	}
}

func (o routedOutput) Begun() bool                        { return o.x.output.announced }
func (o routedOutput) SetColumns(names []string)          { o.x.output.columns = names }
func (o routedOutput) Row(values []value.Value) error     { return o.x.output.row(values) }
func (o routedOutput) SetSummary(summary forward.Summary) { o.x.summary = summaryFromWire(summary) }
func (o routedOutput) Finish() error                      { return o.x.output.finish() }
func (o routedOutput) Refusal() error                     { return o.x.output.failure }
