package engine

import (
	"context"
	"slices"
	"strings"
	"unicode"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// Procedure is a procedure for queries to CALL. Nodes and relationships reach it with their content.
type Procedure struct {
	// Name may have dots, as in graph.stats. Queries can write it in any case.
	Name        string
	Description string
	Params      []Param
	// Defaults are the values of the last Params, for a call that leaves them out.
	Defaults []value.Value
	// Outputs are the columns of its rows. With none, it leaves the rows of the query as they are.
	Outputs []Param
	// Writes must be set if it runs a query that writes.
	Writes bool
	// Call may run in many goroutines at once, and again if a statement is retried. It must not keep
	// args, or use call after it returns.
	Call func(ctx context.Context, call *Call, args []value.Value) error
}

// Call is one call of a [Procedure].
type Call struct {
	procedure *Procedure
	env       procedure.Env
	yield     func(...value.Value) error
}

// RegisterProcedure adds a procedure until the database is closed. Its name must be free.
func (db *DB) RegisterProcedure(p Procedure) error {
	switch {
	case p.Name == "" || strings.ContainsFunc(p.Name, unicode.IsSpace):
		return errRegistration(p.Name, "needs a name without blanks")
	case p.Call == nil:
		return errRegistration(p.Name, "has no Call")
	case len(p.Defaults) > len(p.Params):
		return errRegistration(p.Name, "has more defaults than parameters")
	}
	return db.env.Procedures.Register(&procedure.Procedure{
		Name: p.Name, Description: p.Description, Params: paramsOf(p.Params, false), Defaults: p.Defaults,
		Outputs: paramsOf(p.Outputs, false), Writes: p.Writes,
		Call: func(env procedure.Env, args []value.Value, yield func(...value.Value) error) error {
			x := executionOf(env.Context)
			if err := prepareArguments(&builtin.Env{Context: env.Context, Graph: env.Graph, Memory: x.activity.Memory}, p.Name, p.Params, args); err != nil {
				return err
			}
			return callFailed(p.Name, p.Call(env.Context, &Call{&p, env, yield}, args))
		},
	})
}

// Yield adds a row, with one value for each of the procedure's outputs. Return any error that it gives.
func (c *Call) Yield(row ...value.Value) error {
	for i, output := range c.procedure.Outputs[:min(len(row), len(c.procedure.Outputs))] {
		if !output.accepts().Has(row[i].Kind()) {
			return status.Errorf(status.ProcedureCallFailed, "%s gave a value of type %s for `%s`, which it declares as %s",
				c.procedure.Name, row[i].Kind(), output.Name, output.accepts())
		}
	}
	return c.yield(row...)
}

// Query runs a query in the transaction of the statement that made the call, and returns its rows.
// If a query that writes fails, so does that statement, whatever the procedure returns.
func (c *Call) Query(query string, parameters map[string]value.Value) (rows [][]value.Value, err error) {
	const deepest = 32
	x := executionOf(c.env.Context)
	stmt, err := x.db.plans.Prepare(query)
	switch {
	case err != nil:
		return nil, err
	case stmt.Checked == nil || stmt.Mode != "" || stmt.AsOf != nil || stmt.ValidTime != nil || stmt.Checked.Batched:
		return nil, status.Errorf(status.ProcedureCallFailed, "%s can run only plain queries: no schema command, EXPLAIN, AS OF or IN TRANSACTIONS", c.procedure.Name)
	case stmt.Writes() && !c.procedure.Writes:
		return nil, status.Errorf(status.AccessMode, "%s ran a query that writes, but does not declare Writes", c.procedure.Name)
	case x.nesting == deepest:
		return nil, status.Errorf(status.LimitExceeded, "procedures have called each other %d levels deep", deepest)
	}
	if err := x.allow(stmt.Needs); err != nil {
		return nil, err
	}
	program, err := x.program(stmt)
	if err == nil {
		err = program.CheckParameters(parameters, x.db.options.Limits.Nesting)
	}
	if err != nil {
		return nil, err
	}
	x.nesting++
	defer func() { x.nesting-- }()
	size := int64(0)
	outcome, err := program.Run(x.env(c.env.Graph, parameters), func(row []value.Value) error {
		rows, size = append(rows, slices.Clone(row)), size+limit.SizeOf(value.List(row...))
		return x.activity.Memory.Fits(size)
	})
	x.absorb(outcome)
	if err != nil {
		if stmt.Writes() {
			x.poisoned = err
		}
		return nil, err
	}
	return rows, nil
}
