package sett

import (
	"context"
	"errors"
	"time"

	"github.com/settdb/sett/cypher/status"
	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// If a rollback takes longer than this, the server's idle timeout does the job.
const rollbackTime = 5 * time.Second

// Tx is an open transaction. It is not safe for concurrent use. Once one of its statements has failed, all that
// follow and its commit fail with the same error, so that half of the work is never committed.
type Tx struct {
	scope   scope
	rows    *Rows // of the last Stream
	failure error
	ended   bool
}

// Transact runs work in a transaction, and commits if it returns nil. After a transient error it runs work again
// in a new one, so work must have no other effect. It never does so after [ErrOutcomeUnknown].
func (c *Client) Transact(ctx context.Context, work func(*Tx) error, options ...CallOption) error {
	return c.repeat(ctx, func() (bool, error) {
		err := c.attempt(ctx, work, options)
		failed, coded := errors.AsType[*Error](err)
		return coded && failed.Transient() && !errors.Is(err, ErrOutcomeUnknown), err
	})
}

func (c *Client) attempt(ctx context.Context, work func(*Tx) error, options []CallOption) error {
	tx, err := c.Begin(ctx, options...)
	if err != nil {
		return err
	}
	defer tx.Rollback(ctx)
	if err := work(tx); err != nil {
		return err
	}
	return tx.Commit(ctx)
}

// Begin opens a transaction that the caller ends, and that nothing runs again. Prefer [Client.Transact].
func (c *Client) Begin(ctx context.Context, options ...CallOption) (*Tx, error) {
	o := call{}.with(options)
	return onNode(ctx, c, nil, func(n *node) (*Tx, error) {
		reply, err := unary(ctx, n, n.cypher.Begin, &settv1.BeginRequest{ReadOnly: o.readOnly, Local: o.local, After: c.after(o.after)}, harmless)
		if err != nil {
			return nil, err
		}
		return &Tx{scope: scope{c, reply.GetTransactionId(), n, call{readOnly: o.readOnly, timeout: o.timeout}}}, nil
	})
}

// Execute runs a statement in the transaction, and returns its whole result.
func (tx *Tx) Execute(ctx context.Context, query string, params Params, options ...CallOption) (result *Result, err error) {
	if err := tx.settle(); err != nil {
		return nil, err
	}
	result, tx.failure = tx.scope.execute(ctx, query, params, options)
	return result, tx.failure
}

// Stream is [Tx.Execute] with rows as they come. Those that are unread at the transaction's next call are kept in memory.
func (tx *Tx) Stream(ctx context.Context, query string, params Params, options ...CallOption) (*Rows, error) {
	if err := tx.settle(); err != nil {
		return nil, err
	}
	tx.rows, tx.failure = tx.scope.stream(ctx, query, params, options)
	return tx.rows, tx.failure
}

// Commit ends the transaction. When it returns nil, the writes are on disk.
func (tx *Tx) Commit(ctx context.Context) error {
	if err := tx.settle(); err != nil {
		tx.Rollback(ctx)
		return err
	}
	c := tx.scope.client
	tx.ended = true
	reply, err := onNode(ctx, c, tx.scope.node, func(n *node) (*settv1.CommitResponse, error) {
		return unary(ctx, n, n.cypher.Commit, &settv1.CommitRequest{TransactionId: tx.scope.id}, effect(!tx.scope.defaults.readOnly))
	})
	if err == nil {
		c.observe(reply.GetTimestamp())
	}
	return err
}

// Rollback discards the transaction unless it has ended, so it can be deferred. It works even if ctx has ended.
// It cannot fail: what is never committed has no effect.
func (tx *Tx) Rollback(ctx context.Context) {
	if tx.ended {
		return
	}
	tx.ended = true
	if tx.rows != nil {
		tx.rows.end(errorf(status.TransactionTerminated, "the transaction was rolled back"))
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), rollbackTime)
	defer cancel()
	n := tx.scope.node
	_, _ = unary(ctx, n, n.cypher.Rollback, &settv1.RollbackRequest{TransactionId: tx.scope.id}, harmless)
}

// settle waits for the last statement, and returns why the transaction cannot go on.
func (tx *Tx) settle() error {
	if tx.ended {
		return errorf(status.TransactionNotFound, "the transaction has ended. Begin another")
	}
	if tx.rows != nil {
		for !tx.rows.ended {
			tx.rows.receive()
		}
		tx.failure, tx.rows = tx.rows.err, nil
	}
	return tx.failure
}
