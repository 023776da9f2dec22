// Package check finds the mistakes in a parsed query that need no data to find, and prepares the tree
// for planning: it numbers variables, names anonymous pattern elements, resolves functions and
// procedures, infers types, and moves aggregation out of expressions. It is not part of the supported API.
package check

import (
	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
)

// Env is what a query can call, and the server's settings that bear on its meaning.
type Env struct {
	Functions  *builtin.Registry
	Procedures *procedure.Registry
	// AtomicUpdates is the default for a statement that has no updates= option.
	AtomicUpdates bool
}

// Query is a checked statement. Nothing changes it after [Statement] returns.
type Query struct {
	*syntax.Statement

	// Vars is indexed by [syntax.Var].
	Vars       []Variable
	Functions  map[*syntax.Call]*builtin.Function
	Procedures map[*syntax.CallProcedure]*procedure.Procedure
	// Parameters holds the first use of each parameter that must be given.
	Parameters []*syntax.Parameter
	// Defaulted holds the parameters that stand for optional arguments, with what a missing one means.
	Defaulted map[*syntax.Parameter]*syntax.Literal

	Writes        bool
	Batched       bool // it has CALL { } IN TRANSACTIONS
	AtomicUpdates bool
}

// Variable describes one variable. An anonymous one has no name.
type Variable struct {
	Name string
	Type types.Type
}

type checker struct {
	env   Env
	query *Query
	scope *scope

	parameters map[string]bool
	subqueries []openSubquery // the subquery expressions that the checker is inside
	csv        *syntax.LoadCSV
	// aggregation says why an aggregating function is not allowed here; empty where it is.
	aggregation status.Detail
	// ranking is the projection whose columns or order are being checked, where rrf_score is allowed.
	ranking *grouper
	// depth counts the CALL { } and FOREACH that the checker is inside.
	depth int
	// wroteOutsideBatches is set once a clause that is not in IN TRANSACTIONS has written.
	wroteOutsideBatches, inBatches bool
}

// Statement checks stmt, which must hold a query, and rewrites it in place.
func Statement(stmt *syntax.Statement, env Env) (q *Query, err error) {
	defer status.Recover(&err)
	c := &checker{env: env, scope: &scope{}, parameters: map[string]bool{}, aggregation: status.InvalidAggregation}
	c.query = &Query{
		Statement:     stmt,
		Vars:          make([]Variable, 1, 16),
		Functions:     map[*syntax.Call]*builtin.Function{},
		Procedures:    map[*syntax.CallProcedure]*procedure.Procedure{},
		Defaulted:     map[*syntax.Parameter]*syntax.Literal{},
		AtomicUpdates: stmt.Options.Updates == "atomic" || stmt.Options.Updates == "" && env.AtomicUpdates,
	}
	c.standalone(stmt.Query)
	c.union(stmt.Query, wholeQuery, func([]syntax.Clause) *scope { return &scope{} })
	if stmt.AsOf != nil {
		c.expr(&stmt.AsOf)
		if c.query.Writes {
			fail(stmt.AsOf, "", "the past cannot be changed: AS OF TIMESTAMP is for queries that only read")
		}
	}
	if stmt.ValidTime != nil {
		c.scope = &scope{}
		c.expr(&stmt.ValidTime)
		if c.query.Writes {
			fail(stmt.ValidTime, "", "AS OF VALID_TIME is for queries that only read. To choose the versions to write, use temporal_active_at()")
		}
	}
	return c.query, nil
}

type positioned interface{ Pos() status.Position }

func fail(at positioned, detail status.Detail, format string, args ...any) {
	failAs(status.SyntaxError, at, detail, format, args...)
}

func failAs(code status.Code, at positioned, detail status.Detail, format string, args ...any) {
	status.Abort(status.Errorf(code, format, args...).With(detail).At(at.Pos()))
}
