package engine

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/exec"
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

// Param is a parameter of a function or procedure, or an output of a procedure.
type Param struct {
	Name string
	// Kinds are the kinds of value that it takes, beside null. If there are none, it takes any.
	// An integer given for a parameter that takes floats and no integers is converted.
	Kinds []value.Kind
}

// Function is a function for queries to call. Nodes and relationships reach it with their content.
type Function struct {
	// Name may have dots, as in text.slug. Queries can write it in any case.
	Name        string
	Description string
	Params      []Param
	// Volatile must be set if two calls with the same arguments can differ.
	Volatile bool
	// Call may run in many goroutines at once, and again if a statement is retried. It must not keep args.
	Call func(ctx context.Context, args []value.Value) (value.Value, error)
}

// Aggregate is an aggregating function for queries to call. It needs at least one parameter.
type Aggregate struct {
	Name        string
	Description string
	Params      []Param
	// New starts one group.
	New func() Aggregator
}

// Aggregator folds the rows of one group. Rows whose first argument is null are left out.
type Aggregator interface {
	// Add takes the arguments of one row. It must not keep the slice.
	Add(args []value.Value) error
	Result() (value.Value, error)
}

// RegisterFunction adds a function until the database is closed. Its name must be free.
func (db *DB) RegisterFunction(f Function) error {
	if f.Call == nil {
		return errRegistration(f.Name, "has no Call")
	}
	added := userFunction(f.Name, f.Description, f.Params)
	added.Volatile = f.Volatile
	added.Call = func(env *builtin.Env, args []value.Value) (value.Value, error) {
		if err := prepareArguments(env, f.Name, f.Params, args); err != nil {
			return value.Null(), err
		}
		v, err := f.Call(env.Context, args)
		return v, callFailed(f.Name, err)
	}
	return db.env.Functions.Register(added)
}

// RegisterAggregate adds an aggregating function until the database is closed. Its name must be free.
func (db *DB) RegisterAggregate(a Aggregate) error {
	if a.New == nil || len(a.Params) == 0 {
		return errRegistration(a.Name, "needs New and a parameter")
	}
	added := userFunction(a.Name, a.Description, a.Params)
	added.Aggregate = func() builtin.Aggregator { return userAggregator{&a, a.New()} }
	return db.env.Functions.Register(added)
}

func userFunction(name, description string, params []Param) *builtin.Function {
	return &builtin.Function{
		Name: name, Category: procedure.UserDefined, Description: description, Params: paramsOf(params, true), Result: types.Any,
		Reads: builtin.ReadsLabels | builtin.ReadsProperties,
	}
}

type userAggregator struct {
	*Aggregate
	inner Aggregator
}

func (a userAggregator) Add(env *builtin.Env, args []value.Value) error {
	if err := prepareArguments(env, a.Name, a.Params, args); err != nil {
		return err
	}
	return callFailed(a.Name, a.inner.Add(args))
}

func (a userAggregator) Result(*builtin.Env) (value.Value, error) {
	v, err := a.inner.Result()
	return v, callFailed(a.Name, err)
}

func (p Param) accepts() types.Type {
	if len(p.Kinds) == 0 {
		return types.Any
	}
	t := types.Null
	for _, kind := range p.Kinds {
		t |= types.Of(kind)
	}
	return t
}

// paramsOf converts params. If widen is set, those that take floats take integers too.
func paramsOf(params []Param, widen bool) []builtin.Param {
	converted := make([]builtin.Param, len(params))
	for i, p := range params {
		converted[i] = (builtin.Param{Name: p.Name, Type: p.accepts()})
		if widen && slices.Contains(p.Kinds, value.KindFloat) {
			converted[i].Type |= types.Int
		}
	}
	return converted
}

func prepareArguments(env *builtin.Env, name string, params []Param, args []value.Value) (err error) {
	if err := exec.Conform(name, paramsOf(params, false), args); err != nil {
		return err
	}
	for i := 0; err == nil && i < len(args); i++ {
		args[i], err = exec.WithContent(env, args[i])
	}
	return err
}

// callFailed gives an error of a program's own code a status code. One from the database keeps its own.
func callFailed(name string, err error) error {
	if _, ours := errors.AsType[*status.Error](err); err == nil || ours {
		return err
	}
	return status.Errorf(status.ProcedureCallFailed, "%s failed: %w", name, err)
}

func errRegistration(name, problem string) error {
	return status.Errorf(status.ProcedureRegistrationFailed, "`%s` cannot be registered: it %s", strings.TrimSpace(name), problem)
}
