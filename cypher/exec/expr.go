package exec

import (
	"fmt"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// eval is a compiled expression. It reads the row in the frame.
type eval func(r *run) (value.Value, error)

var null = value.Null()

func constant(v value.Value) eval { return func(*run) (value.Value, error) { return v, nil } }

type positioned interface{ Pos() status.Position }

// located gives err the position of at, unless it has one.
func located(err error, at positioned) error {
	if e, ok := err.(*status.Error); ok { //nolint:errorlint // a wrapped error is not ours to replace
		return e.At(at.Pos())
	}
	return err
}

func typeError(what, want string, got value.Value) *status.Error {
	return status.Errorf(status.TypeError, "%s needs %s, but got a value of type %s", what, want, got.Kind()).With(status.InvalidArgumentType)
}

func (c *compiler) exprs(exprs []plan.Expr) []eval {
	evals := make([]eval, len(exprs))
	for i, e := range exprs {
		evals[i] = c.expr(e)
	}
	return evals
}

// evalAll evaluates evals into into.
func (r *run) evalAll(evals []eval, into []value.Value) (err error) {
	for i, e := range evals {
		if into[i], err = e(r); err != nil {
			return err
		}
	}
	return nil
}

// expr compiles e. An absent expression is null.
func (c *compiler) expr(e plan.Expr) eval {
	if v, ok := plan.Constant(e); ok || e == nil {
		return constant(v)
	}
	switch e := e.(type) {
	case *syntax.Variable:
		slot := e.ID
		c.use(slot)
		return func(r *run) (value.Value, error) { return r.frame[slot], nil }
	case *syntax.Parameter:
		return c.parameter(e)
	case *syntax.Property:
		return c.property(e)
	case *syntax.Subscript:
		return c.binaryCall(e, e.Subject, e.Index, builtin.Subscript)
	case *syntax.Slice:
		return c.slice(e)
	case *syntax.List:
		return c.list(e)
	case *syntax.Map:
		return c.mapLiteral(e)
	case *syntax.MapProjection:
		return c.mapProjection(e)
	case *syntax.Unary:
		return c.unary(e)
	case *syntax.Binary:
		return c.binary(e)
	case *syntax.Logical:
		return c.logical(e)
	case *syntax.Chain:
		return c.chain(e)
	case *syntax.HasLabels:
		return c.hasLabels(e)
	case *syntax.TypeTest:
		return c.typeTest(e)
	case *syntax.NormalTest:
		return c.normalTest(e)
	case *syntax.Call:
		return c.call(e)
	case *syntax.Case:
		return c.caseExpression(e)
	case *syntax.Comprehension:
		return c.comprehension(e)
	case *syntax.Reduce:
		return c.reduce(e)
	case *syntax.Subquery:
		return c.subquery(e)
	default:
		panic(fmt.Sprintf("exec: no code for the expression %T", e))
	}
}

// test is a compiled predicate: whether it is true, and not false or null.
type test func(r *run) (bool, error)

// test compiles e as a predicate. An absent one is true.
func (c *compiler) test(e plan.Expr) test {
	if e == nil {
		return func(*run) (bool, error) { return true, nil }
	}
	truth := c.truth(e)
	return func(r *run) (bool, error) {
		v, err := truth(r)
		return v.Bool(), err
	}
}

// truth compiles an expression that must be true, false or null.
func (c *compiler) truth(e plan.Expr) eval {
	inner := c.expr(e)
	switch e := e.(type) {
	case *syntax.Logical, *syntax.Chain, *syntax.HasLabels, *syntax.TypeTest:
		return inner
	case *syntax.Binary:
		if _, compares := comparisons[e.Op]; compares {
			return inner
		}
	}
	return func(r *run) (value.Value, error) {
		v, err := inner(r)
		if err == nil && v.Kind() != value.KindBool && !v.IsNull() {
			return null, typeError("a condition", "a BOOLEAN", v).At(e.Pos())
		}
		return v, err
	}
}

func (c *compiler) parameter(e *syntax.Parameter) eval {
	i, ok := c.parameters[e.Name]
	if !ok {
		i, c.program.parameters = len(c.program.parameters), append(c.program.parameters, e)
		c.parameters[e.Name] = i
	}
	return func(r *run) (value.Value, error) { return r.parameters[i], nil }
}

func (c *compiler) property(e *syntax.Property) eval {
	key := newName(graph.PropertyKeys, e.Key)
	of := func(r *run, subject value.Value) (v value.Value, err error) {
		if entity, ok := entityOf(subject); ok {
			v, err = r.graph.Property(entity, subject.ID(), key.token(r))
		} else {
			v, err = builtin.Field(&r.Env, subject, e.Key)
		}
		if err != nil {
			return null, located(err, e)
		}
		return v, nil
	}
	variable, ok := e.Subject.(*syntax.Variable)
	if !ok {
		return then(c.expr(e.Subject), of)
	}
	slot := variable.ID
	c.use(slot)
	c.read[slot] = true
	if !c.shortcuts() {
		return func(r *run) (value.Value, error) { return of(r, r.frame[slot]) }
	}
	window := c.readAhead(slot, key)
	return func(r *run) (value.Value, error) {
		if w := &r.windows[window]; r.announced && w.holds(r, r.frame[slot]) {
			return w.values[w.at], nil
		}
		return of(r, r.frame[slot])
	}
}

// then returns the expression that applies f to the value of operand.
func then(operand eval, f func(r *run, v value.Value) (value.Value, error)) eval {
	return func(r *run) (value.Value, error) {
		v, err := operand(r)
		if err != nil {
			return null, err
		}
		return f(r, v)
	}
}

func (c *compiler) slice(e *syntax.Slice) eval {
	operands := []eval{c.expr(e.Subject), constant(value.Int(0)), constant(value.Int(syntax.Unbounded))}
	for i, end := range []plan.Expr{e.From, e.To} {
		if end != nil {
			operands[i+1] = c.expr(end)
		}
	}
	return func(r *run) (value.Value, error) {
		var args [3]value.Value
		if err := r.evalAll(operands, args[:]); err != nil {
			return null, err
		}
		v, err := builtin.Slice(&r.Env, args[0], args[1], args[2])
		return v, located(err, e)
	}
}

func (c *compiler) caseExpression(e *syntax.Case) eval {
	type branch struct {
		test test
		then eval
	}
	var branches []branch
	for _, when := range e.Whens {
		result := c.expr(when.Then)
		for _, condition := range when.Tests {
			branches = append(branches, branch{c.test(condition), result})
		}
	}
	otherwise := c.expr(e.Else)
	choose := func(r *run) (value.Value, error) {
		for _, b := range branches {
			if ok, err := b.test(r); err != nil {
				return null, err
			} else if ok {
				return b.then(r)
			}
		}
		return otherwise(r)
	}
	if e.Subject == nil {
		return choose
	}
	return then(c.expr(e.Subject), func(r *run, subject value.Value) (value.Value, error) {
		r.frame[e.Var.ID] = subject
		return choose(r)
	})
}
