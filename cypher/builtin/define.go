package builtin

import (
	"math"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

type body = func(env *Env, args []value.Value) (value.Value, error)

var null value.Value

// strict defines a function that gives null for any null argument. Its body sees only arguments of
// the declared types.
func strict(name, description string, result types.Type, call body, params ...Param) *Function {
	f := lenient(name, description, result, nil, params...)
	f.Call = func(env *Env, args []value.Value) (value.Value, error) {
		for _, arg := range args {
			if arg.IsNull() {
				return null, nil
			}
		}
		if err := f.check(args); err != nil {
			return null, err
		}
		return call(env, args)
	}
	return f
}

// lenient defines a function whose body deals with nulls and wrong types itself.
func lenient(name, description string, result types.Type, call body, params ...Param) *Function {
	return &Function{Name: name, Description: description, Params: params, Result: result, Call: call}
}

// unary makes a body of a function that needs only its one argument and cannot fail.
func unary(f func(value.Value) value.Value) body {
	return func(_ *Env, args []value.Value) (value.Value, error) { return f(args[0]), nil }
}

func (f *Function) check(args []value.Value) error {
	for i, arg := range args {
		if p := f.Params[min(i, len(f.Params)-1)]; !p.Type.Has(arg.Kind()) {
			return badValue("%s() needs %s for `%s`, but got %s", f.Name, p.Type, p.Name, arg.Kind())
		}
	}
	return nil
}

func (f *Function) optional(n int) *Function {
	f.Optional = n
	return f
}

func (f *Function) volatile() *Function {
	f.Volatile = true
	return f
}

func (f *Function) reading(what Reads) *Function {
	f.Reads = what
	return f
}

func (f *Function) inferring(infer func(args []types.Type) types.Type) *Function {
	f.Infer = infer
	return f
}

// alias returns the same function under another name.
func (f *Function) alias(name string) *Function {
	other := *f
	other.Name, other.Description = name, "The same as "+f.Name+"()."
	return &other
}

// formerly returns the same function under a deprecated name.
func (f *Function) formerly(name string) *Function {
	old := f.alias(name)
	old.Description, old.Replacement = "Deprecated: use "+f.Name+"().", f.Name
	return old
}

// badValue is the error for a function's argument of the wrong type.
func badValue(format string, args ...any) error {
	return status.Errorf(status.TypeError, format, args...).With(status.InvalidArgumentValue)
}

// badOperand is the error for an operator's operand of the wrong type.
func badOperand(format string, args ...any) error {
	return status.Errorf(status.TypeError, format, args...).With(status.InvalidArgumentType)
}

// badArgument is the error for an argument of the right type that makes no sense.
func badArgument(format string, args ...any) error {
	return status.Errorf(status.ArgumentError, format, args...).With(status.InvalidArgumentValue)
}

func outOfRange(format string, args ...any) error {
	return status.Errorf(status.ArgumentError, format, args...).With(status.NumberOutOfRange)
}

// roomForItems checks that a list of n items may be made.
func (e *Env) roomForItems(n int64) error {
	if err := e.Memory.Fits(min(n, math.MaxInt64/limit.ValueBytes) * limit.ValueBytes); err != nil {
		return err
	}
	if n > math.MaxInt32 {
		return status.Errorf(status.LimitExceeded, "a list cannot hold %d items. Use UNWIND to go through them one by one", n)
	}
	return nil
}

// roomToNest checks that v may become an item of a list.
func (e *Env) roomToNest(v value.Value) error {
	if k := v.Kind(); e.MaxNesting == 0 || k != value.KindList && k != value.KindMap {
		return nil
	}
	return limit.Nesting(value.List(v), e.MaxNesting)
}

func isNumber(v value.Value) bool { return v.Kind() == value.KindInt || v.Kind() == value.KindFloat }

func isString(v value.Value) bool { return v.Kind() == value.KindString }

func isList(v value.Value) bool { return v.Kind() == value.KindList }

func isDuration(v value.Value) bool { return v.Kind() == value.KindDuration }
