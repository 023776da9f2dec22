package exec

import (
	"sync/atomic"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

type operation func(env *builtin.Env, a, b value.Value) (value.Value, error)

var operations = map[syntax.Operator]operation{
	syntax.Plus: builtin.Add, syntax.Minus: builtin.Subtract, syntax.Times: builtin.Multiply,
	syntax.Divide: builtin.Divide, syntax.Modulo: builtin.Modulo, syntax.Power: builtin.Power,
	syntax.Concat:     builtin.Concat,
	syntax.StartsWith: builtin.StartsWith, syntax.EndsWith: builtin.EndsWith, syntax.Contains: builtin.Contains,
}

func (c *compiler) binary(e *syntax.Binary) eval {
	if _, compares := comparisons[e.Op]; compares {
		return c.comparison(e)
	}
	switch e.Op {
	case syntax.Matches:
		return c.binaryCall(e, e.Left, e.Right, regexpMatch())
	case syntax.In:
		return c.in(e)
	default:
		return c.binaryCall(e, e.Left, e.Right, operations[e.Op])
	}
}

func (c *compiler) binaryCall(at, left, right plan.Expr, op operation) eval {
	return pair(at, c.expr(left), c.expr(right), op)
}

func pair(at plan.Expr, left, right eval, op operation) eval {
	return func(r *run) (value.Value, error) {
		a, err := left(r)
		if err != nil {
			return null, err
		}
		b, err := right(r)
		if err != nil {
			return null, err
		}
		r.work -= b.Len() // + takes time in proportion to a list
		v, err := op(&r.Env, a, b)
		if err != nil {
			return null, located(err, at)
		}
		return v, nil
	}
}

// regexpMatch returns =~ for one place in a query. It remembers the last pattern that it compiled.
func regexpMatch() operation {
	type compiled struct {
		pattern string
		*builtin.Regexp
	}
	var last atomic.Pointer[compiled]
	return func(env *builtin.Env, text, pattern value.Value) (value.Value, error) {
		if text.Kind() != value.KindString || pattern.Kind() != value.KindString {
			return null, nil
		}
		re := last.Load()
		if re == nil || re.pattern != pattern.Text() {
			fresh, err := builtin.CompileRegexp(pattern.Text())
			if err != nil {
				return null, err
			}
			re = &compiled{pattern.Text(), fresh}
			last.Store(re)
		}
		matches, err := re.Match(env, text.Text())
		return value.Bool(matches), err
	}
}

func (c *compiler) unary(e *syntax.Unary) eval {
	switch e.Op {
	case syntax.Not:
		return then(c.truth(e.Operand), func(_ *run, v value.Value) (value.Value, error) { return not(v), nil })
	case syntax.IsNull, syntax.IsNotNull:
		want := e.Op == syntax.IsNull
		return then(c.expr(e.Operand), func(_ *run, v value.Value) (value.Value, error) { return value.Bool(v.IsNull() == want), nil })
	case syntax.Minus:
		return then(c.expr(e.Operand), func(r *run, v value.Value) (value.Value, error) {
			v, err := builtin.Negate(&r.Env, v)
			return v, located(err, e)
		})
	default:
		return then(c.expr(e.Operand), func(_ *run, v value.Value) (value.Value, error) {
			if !(types.Number | types.Duration).Has(v.Kind()) {
				return null, typeError("a sign", "a number or a DURATION", v).At(e.At)
			}
			return v, nil
		})
	}
}

func not(v value.Value) value.Value {
	if v.IsNull() {
		return v
	}
	return value.Bool(!v.Bool())
}

func (c *compiler) logical(e *syntax.Logical) eval {
	terms := make([]eval, len(e.Terms))
	for i, term := range e.Terms {
		terms[i] = c.truth(term)
	}
	// One term with the value decisive settles an AND or an OR. A XOR needs them all.
	exclusive, decisive := e.Op == syntax.Xor, e.Op == syntax.Or
	return func(r *run) (value.Value, error) {
		result, unknown := e.Op == syntax.And, false
		for _, term := range terms {
			switch v, err := term(r); {
			case err != nil:
				return null, err
			case v.IsNull():
				unknown = true
			case exclusive:
				result = result != v.Bool()
			case v.Bool() == decisive:
				return v, nil
			}
		}
		if unknown {
			return null, nil
		}
		return value.Bool(result), nil
	}
}

func (c *compiler) normalTest(e *syntax.NormalTest) eval {
	return then(c.expr(e.Subject), func(_ *run, v value.Value) (value.Value, error) {
		if v.Kind() != value.KindString {
			return null, nil
		}
		return value.Bool(builtin.IsNormalized(v.Text(), e.Form) != e.Negated), nil
	})
}

func (c *compiler) typeTest(e *syntax.TypeTest) eval {
	return then(c.expr(e.Subject), func(_ *run, v value.Value) (value.Value, error) {
		return value.Bool(hasType(v, e.Type) != e.Negated), nil
	})
}

func hasType(v value.Value, union []syntax.TypeName) bool {
	for _, t := range union {
		matches := t.Kinds.Has(v.Kind())
		switch {
		case v.IsNull():
			matches = !t.NotNull
		case t.Name == syntax.PropertyTypeName:
			matches = builtin.Storable(v) == nil
		case t.Name == syntax.ListTypeName:
			for i := 0; matches && i < v.Len(); i++ {
				matches = hasType(v.At(i), t.Items)
			}
		}
		if matches {
			return true
		}
	}
	return false
}
