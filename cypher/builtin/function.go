package builtin

import (
	"context"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

// Function is a scalar or aggregating function. Exactly one of Call and Aggregate is set.
type Function struct {
	Name        string // as the manual spells it; lookups ignore case
	Category    string
	Description string

	// Params are checked against the arguments' static types when a query is compiled. Call checks
	// the values again, since a static type is often types.Any.
	Params []Param
	// Optional is how many of the last Params may be left out.
	Optional int
	// Variadic lets the last of Params repeat.
	Variadic bool

	Result types.Type
	// Infer, if not nil, narrows Result from the arguments' types, as head and collect can.
	Infer func(args []types.Type) types.Type

	// Volatile marks a function whose result may differ between calls in one statement.
	Volatile bool
	// Reads says what of the graph the function looks at, so that the planner can order it with writes.
	Reads Reads
	// Replacement, if not empty, marks the function as deprecated and names what to use.
	Replacement string

	// Call computes the result. It must not keep args.
	Call func(env *Env, args []value.Value) (value.Value, error)
	// Aggregate starts one group.
	Aggregate func() Aggregator
}

// Param is one parameter of a function or procedure.
type Param struct {
	Name string
	Type types.Type
}

// Reads is a set of things that a function reads from the graph.
type Reads uint8

// What a function can read.
const (
	ReadsLabels Reads = 1 << iota
	ReadsProperties
)

// Aggregator folds the rows of one group. The executor applies DISTINCT, and skips rows whose first
// argument is null.
type Aggregator interface {
	// Add takes one row's arguments. It must not keep the slice, and charges env.Hold for values it keeps.
	Add(env *Env, args []value.Value) error
	Result(env *Env) (value.Value, error)
}

// Env is what a function can see of the running statement.
type Env struct {
	Context context.Context
	// Graph resolves nodes and relationships, which carry only their ids inside a query.
	Graph  graph.Reader
	Memory *limit.Memory
	// MaxNesting is how deep a value may nest.
	MaxNesting int
	// Held is the sum of what Hold has charged. The executor gives it back to Memory.
	Held int64

	// TransactionTime and StatementTime are when each began.
	TransactionTime, StatementTime time.Time
}

// Hold charges n bytes that an aggregator keeps.
func (e *Env) Hold(n int64) error {
	if err := e.Memory.Grow(n); err != nil {
		return err
	}
	e.Held += n
	return nil
}
