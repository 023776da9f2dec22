package exec

import (
	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

var comparisons = map[syntax.Operator]func(a, b value.Value) value.Value{
	syntax.Equal:          compare.Equal,
	syntax.NotEqual:       func(a, b value.Value) value.Value { return not(compare.Equal(a, b)) },
	syntax.Less:           ordering(compare.Less, compare.Less),
	syntax.LessOrEqual:    ordering(compare.Less, compare.Same),
	syntax.Greater:        ordering(compare.Greater, compare.Greater),
	syntax.GreaterOrEqual: ordering(compare.Greater, compare.Same),
}

func ordering(this, orThis compare.Relation) func(a, b value.Value) value.Value {
	return func(a, b value.Value) value.Value {
		relation := compare.Relate(a, b)
		if relation == compare.Unknown {
			return null
		}
		return value.Bool(relation == this || relation == orThis)
	}
}

func (c *compiler) comparison(e *syntax.Binary) eval {
	left := c.converted(e.Left, e.Right, false)
	right := c.converted(e.Right, e.Left, false)
	op := comparisons[e.Op]
	return func(r *run) (value.Value, error) {
		a, err := left(r)
		if err != nil {
			return null, err
		}
		b, err := right(r)
		return op(a, b), err
	}
}

// chain evaluates each term once, and stops at the first comparison that is false.
func (c *compiler) chain(e *syntax.Chain) eval {
	terms := c.exprs(e.Terms)
	converters := make([]converter, len(terms))
	for i, term := range e.Terms {
		converters[i] = c.converter(term, false)
	}
	return func(r *run) (value.Value, error) {
		result := value.Bool(true)
		left, err := terms[0](r)
		for i := 0; err == nil && i < len(e.Ops); i++ {
			var a, b, right value.Value
			if right, err = terms[i+1](r); err != nil {
				break
			}
			if a, err = converters[i+1].apply(r, left); err != nil {
				break
			}
			b, err = converters[i].apply(r, right)
			switch holds := comparisons[e.Ops[i]](a, b); {
			case holds.IsNull():
				result = holds
			case !holds.Bool():
				return holds, err
			}
			left = right
		}
		return result, err
	}
}

// converter converts a value to the declared type of the property that it is compared with.
// A nil converter leaves it as it is.
type converter func(r *run, v value.Value) (value.Value, error)

func (convert converter) apply(r *run, v value.Value) (value.Value, error) {
	if convert == nil {
		return v, nil
	}
	return convert(r, v)
}

// converted compiles an operand that is compared with other; if many, a list of such operands.
func (c *compiler) converted(operand, other plan.Expr, many bool) eval {
	if convert := c.converter(other, many); convert != nil {
		return then(c.expr(operand), convert)
	}
	return c.expr(operand)
}

func (c *compiler) converter(property plan.Expr, many bool) converter {
	if !c.Converts(property) {
		return nil
	}
	subject, path := plan.PropertyPath(property)
	if declared := c.DeclaredType(subject, schema.Target{}, path); declared != nil {
		return convertTo(*declared, many)
	}
	c.use(subject)
	return func(r *run, v value.Value) (value.Value, error) {
		targets, err := r.targetsOf(r.frame[subject])
		for _, target := range targets {
			if declared := plan.ConvertedType(c.Schema, target, path[0]); declared != nil {
				return plan.ConvertOperand(*declared, v, many), nil
			}
		}
		return v, err
	}
}

func convertTo(t schema.PropertyType, many bool) converter {
	return func(_ *run, v value.Value) (value.Value, error) { return plan.ConvertOperand(t, v, many), nil }
}
