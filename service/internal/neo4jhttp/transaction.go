package neo4jhttp

import (
	"context"
	"net/http"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service/internal/handler"
	"github.com/settdb/sett/service/plainjson"
)

// Results are streamed, so the status of a reply is settled before its statements run: their errors, and
// those of the body, come last in a reply of 200 or 201.

func (c *call) beginAndCommit() error {
	c.finish("", false, c.runAlone())
	return nil
}

func (c *call) runAlone() error {
	statements, err := c.statements()
	if err != nil {
		return err
	}
	if len(statements) == 1 { // by itself it is retried after a conflict, and can commit in batches
		return c.run(c.db, statements)
	}
	tx, err := c.db.Begin(c.ctx, engine.TxOptions{ReadOnly: c.readOnly()})
	if err != nil {
		return err
	}
	return c.runAndCommit(tx, statements)
}

func (c *call) begin() error {
	tx, err := c.db.Begin(c.ctx, engine.TxOptions{ReadOnly: c.readOnly()})
	if err != nil {
		return err
	}
	statements, err := c.statementsOf(tx)
	location := c.url(c.r.URL.Path + "/" + tx.ID())
	c.w.Header().Set("Location", location)
	c.w.WriteHeader(http.StatusCreated)
	if err == nil {
		err = c.run(tx, statements)
	}
	c.finish(location, err == nil, err)
	return nil
}

// open finds the transaction of the path, and gives it a new idle time.
func (c *call) open() (*engine.Tx, error) {
	tx, err := c.db.Transaction(c.ctx, c.r.PathValue("id"))
	if err == nil {
		err = tx.KeepAlive()
	}
	if status.Is(err, status.TransactionTimedOut) {
		err = status.Errorf(status.TransactionNotFound, "%s", status.Of(err).Message)
	}
	return tx, err
}

// statementsOf rolls tx back if the body cannot be read, as any other error does.
func (c *call) statementsOf(tx *engine.Tx) ([]statement, error) {
	statements, err := c.statements()
	if err != nil {
		_ = tx.Rollback()
	}
	return statements, err
}

func (c *call) proceed() error {
	tx, err := c.open()
	if err != nil {
		return err
	}
	statements, err := c.statementsOf(tx)
	if err == nil {
		err = c.run(tx, statements)
	}
	c.finish(c.url(c.r.URL.Path), err == nil, err)
	return nil
}

func (c *call) commit() error {
	tx, err := c.open()
	if err != nil {
		return err
	}
	statements, err := c.statementsOf(tx)
	if err == nil {
		err = c.runAndCommit(tx, statements)
	}
	c.finish("", false, err)
	return nil
}

func (c *call) rollback() error {
	tx, err := c.open()
	if err != nil {
		return err
	}
	c.finish("", false, tx.Rollback())
	return nil
}

func (c *call) runAndCommit(tx *engine.Tx, statements []statement) error {
	err := c.run(tx, statements)
	if err == nil {
		_, err = tx.Commit(c.ctx)
	}
	return err
}

// runner is a database, or one of its transactions.
type runner interface {
	Stream(context.Context, engine.Request, engine.Receiver) (engine.Summary, error)
}

func (c *call) run(on runner, statements []statement) error {
	for _, s := range statements {
		r := &result{call: c, statement: s}
		summary, err := on.Stream(c.ctx, s.Request, r)
		r.end(summary, err == nil)
		if err != nil {
			return err
		}
	}
	return nil
}

// finish ends the reply. location is the transaction's, unless the request was to end that.
func (c *call) finish(location string, open bool, err error) {
	handler.LogFailure(c.ctx, c.logger, c.r.Pattern, err)
	if c.results == 0 {
		c.out = append(c.out, `{"results":[`...)
	}
	c.out = append(c.out, "],"...)
	if location != "" {
		c.out = append(plainjson.AppendString(append(c.out, `"commit":`...), location+"/commit"), ',')
	}
	if open {
		c.out = time.Now().Add(c.limits.IdleTime).UTC().AppendFormat(append(c.out, `"transaction":{"expires":"`...), time.RFC1123Z)
		c.out = append(c.out, `"},`...)
	}
	_, _ = c.w.Write(appendErrors(c.out, err))
}
