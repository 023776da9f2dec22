package engine

import (
	"context"
	"runtime/debug"
	"slices"
	"time"

	"github.com/settdb/sett/advisor"
	"github.com/settdb/sett/cypher/exec"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/engine/internal/plancache"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/engine/internal/users"
	"github.com/settdb/sett/storage"
)

// execution is one request being served. Statements that commit by themselves and those in explicit
// transactions differ only in where their transaction comes from.
type execution struct {
	db       *DB
	ctx      context.Context
	activity *activity.Activity
	explicit *Tx // nil unless the statement is in an explicit transaction
	request  Request
	stmt     *plancache.Statement
	output   output
	summary  Summary

	// advising asks for the plan and suggestions, whatever the statement's own prefix says.
	advising    bool
	suggestions []advisor.Suggestion

	started   time.Time
	tx        *storetx.Tx // the one that the statement is running in
	running   bool        // it has begun to read or write the graph
	wrote     bool        // its last attempt had something to commit
	triggered bool        // it is the body of a trigger
	nesting   int         // how many queries of procedures are running inside it
	poisoned  error       // why one of those failed after it may have written, which fails the statement
}

type executionKey struct{}

// executionOf returns the execution that a procedure was called from.
func executionOf(ctx context.Context) *execution { return ctx.Value(executionKey{}).(*execution) }

// serve prepares the request and runs body, within the statement's time and with any panic turned
// into an error.
func (x *execution) serve(ctx context.Context, body func() error) (_ Summary, err error) {
	x.output.limit, x.output.memory = x.request.MaxResultBytes, x.activity.Memory
	defer func() {
		x.output.release()
		if r := recover(); r != nil {
			x.activity.WriteOff()
			x.db.options.Logger.Error("a statement panicked", "panic", r, "stack", string(debug.Stack()))
			err = status.Errorf(status.UnknownError, "the statement met a fault in the server, or in a function added to it: %v", r)
		}
	}()
	if x.stmt, err = x.db.plans.Prepare(x.request.Query); err != nil {
		return Summary{}, err
	}
	x.summary.Notifications, x.summary.Writes = slices.Clone(x.stmt.Notices), x.stmt.Writes() && !x.advising

	ctx, finish := x.activity.Run(ctx, x.stmt.Shown(), x.timeout())
	defer finish()
	x.ctx = ctx
	if x.stmt.Checked != nil && len(x.stmt.Checked.Procedures) > 0 {
		x.ctx = context.WithValue(ctx, executionKey{}, x)
	}
	if c := x.db.cluster; c != nil && x.explicit == nil {
		err = c.route(x, body)
	} else {
		err = x.admitAnd(body)
	}
	x.record(err != nil)
	if err == nil {
		err = x.output.finish()
	}
	if x.output.failure != nil {
		return x.summary, x.output.failure
	}
	if err != nil {
		failure := *activity.Cause(ctx, err)
		failure.Runtime = x.running
		return x.summary, &failure
	}
	return x.summary, nil
}

func (x *execution) timeout() time.Duration {
	most := x.db.options.Limits.StatementTime
	if x.stmt.Checked == nil || x.request.Timeout > 0 && x.request.Timeout < most {
		return max(x.request.Timeout, 0)
	}
	return most
}

func (x *execution) admitAnd(body func() error) error {
	if err := x.admit(); err != nil {
		return err
	}
	return body()
}

func (x *execution) admit() error {
	needs := x.stmt.Needs
	if x.advising {
		needs = access.ToRead
	}
	if err := x.allow(needs); err != nil {
		return err
	}
	switch {
	case x.ctx.Err() != nil:
		return context.Cause(x.ctx)
	case x.request.Timeout < 0:
		return status.Errorf(status.RequestInvalid, "the timeout cannot be negative")
	case x.summary.Writes && (x.request.ReadOnly || x.activity.ReadOnly):
		return status.Errorf(status.AccessMode, "this statement writes, but the request or its transaction is read-only")
	default:
		return nil
	}
}

// runIn runs the statement in tx, and leaves tx open.
func (x *execution) runIn(tx *storetx.Tx) error {
	x.tx, x.summary.Timestamp = tx, tx.Stored.Snapshot().Time()
	switch {
	case x.stmt.Explains() || x.advising:
		return x.explain()
	case x.stmt.UserCommand() != nil:
		return x.changeUsers(x.stmt.UserCommand())
	case x.stmt.Checked == nil:
		x.running = true
		changes, err := tx.Execute(x.ctx, x.stmt.Command, x.request.Parameters)
		x.absorbSchema(changes)
		return err
	default:
		return x.runQuery(nil)
	}
}

func (x *execution) runQuery(transactor exec.Transactor) error {
	program, err := x.program(x.stmt)
	if err == nil {
		err = program.CheckParameters(x.request.Parameters, x.db.options.Limits.Nesting)
	}
	if err != nil {
		return err
	}
	x.running = true
	x.output.columns = program.Columns
	x.summary.Stats = Stats{}
	x.summary.Notifications = x.summary.Notifications[:len(x.stmt.Notices)]
	env := x.env(x.tx.Tx, x.request.Parameters)
	env.Transactor = transactor
	if x.stmt.ValidTime != nil {
		if env.Graph, err = x.validGraph(); err != nil {
			return err
		}
	}
	outcome, err := program.Run(env, x.output.row)
	x.absorb(outcome)
	if err == nil && x.stmt.Writes() && transactor == nil {
		err = x.endStatement()
	}
	if outcome.Profile != nil {
		x.summary.Plan = describe(program.Plan, program.Plan.Root, outcome.Profile)
	}
	return err
}

// endStatement checks what the statement, or one batch of it, has written.
func (x *execution) endStatement() error {
	if err := x.poisoned; err != nil {
		x.poisoned = nil
		return err
	}
	return x.tx.EndStatement(x.ctx)
}

func (x *execution) env(g graph.Graph, parameters map[string]value.Value) exec.Env {
	return exec.Env{
		Context: x.ctx, Graph: g, Parameters: parameters, Memory: x.activity.Memory, MaxNesting: x.db.options.Limits.Nesting,
		ImportDir: x.db.options.ImportDir, ImportHosts: x.db.options.ImportHosts, TransactionTime: x.activity.Started, StatementTime: x.started,
	}
}

func (x *execution) absorb(outcome exec.Outcome) {
	s, c := &x.summary.Stats, outcome.Counters
	s.NodesCreated, s.NodesDeleted = s.NodesCreated+c.NodesCreated, s.NodesDeleted+c.NodesDeleted
	s.RelationshipsCreated, s.RelationshipsDeleted = s.RelationshipsCreated+c.RelationshipsCreated, s.RelationshipsDeleted+c.RelationshipsDeleted
	s.LabelsAdded, s.LabelsRemoved = s.LabelsAdded+c.LabelsAdded, s.LabelsRemoved+c.LabelsRemoved
	s.PropertiesSet += c.PropertiesSet
	x.summary.Notifications = append(x.summary.Notifications, outcome.Notifications...)
}

func (x *execution) absorbSchema(c ddl.Changes) {
	if c.Warning != "" {
		x.summary.Notifications = append(x.summary.Notifications, Notification{Code: status.TriggerCycle, Message: c.Warning})
	}
	x.summary.Stats = Stats{
		IndexesAdded: int64(c.IndexesAdded), IndexesRemoved: int64(c.IndexesRemoved),
		ConstraintsAdded: int64(c.ConstraintsAdded), ConstraintsRemoved: int64(c.ConstraintsRemoved),
		TypesAdded: int64(c.TypesAdded), TypesRemoved: int64(c.TypesRemoved), TypesAltered: int64(c.TypesAltered),
		TriggersAdded: int64(c.TriggersAdded), TriggersRemoved: int64(c.TriggersRemoved), TriggersAltered: int64(c.TriggersAltered),
	}
}

// read runs a statement that does not write, in a snapshot of its own.
func (x *execution) read() error {
	at, err := x.asOf()
	if err != nil {
		return err
	}
	tx, err := x.db.transactions.Begin(x.ctx, storage.TxOptions{ReadOnly: true, At: at, After: timestampOf(x.request.After)})
	if err != nil {
		return err
	}
	defer tx.Rollback()
	if at != 0 {
		if err := tx.BorrowTextIndexes(x.ctx); err != nil {
			return err
		}
	}
	return x.runIn(tx)
}

func (x *execution) changeUsers(command *syntax.UserCommand) error {
	if err := users.CheckManager(x.ctx); err != nil {
		return err
	}
	x.running = true
	return users.Execute(x.ctx, x.tx.Space(storage.UserSpace), command, x.request.Parameters)
}

// allow checks a need for a statement, or for one that a procedure runs. It is checked again at the commit
// of an explicit transaction, so that losing a role takes effect at once.
func (x *execution) allow(n access.Need) error {
	x.activity.Needed = x.activity.Needed.And(n)
	return x.db.users.Authorize(x.ctx, n)
}

// record adds the statement's run to the workload.
func (x *execution) record(failed bool) {
	if !x.running || !x.stmt.Recorded || x.db.options.NoQueryStats {
		return
	}
	x.db.adviser.Record(x.stmt, advisor.Run{
		Session: x.request.Session, Started: x.started, Took: time.Since(x.started), Rows: x.output.count, Failed: failed, Triggered: x.triggered,
	})
}

// program returns the plan of a query in the statement's transaction.
func (x *execution) program(s *plancache.Statement) (*exec.Program, error) {
	return x.db.plans.Program(x.ctx, s, x.tx)
}
