package check

import (
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
)

func (c *checker) operation(e syntax.Expr) types.Type {
	switch e := e.(type) {
	case *syntax.Logical:
		for i := range e.Terms {
			c.predicate(&e.Terms[i])
		}
	case *syntax.Unary:
		switch e.Op {
		case syntax.Not:
			c.predicate(&e.Operand)
		case syntax.Plus, syntax.Minus:
			return c.expect(&e.Operand, types.Number|types.Duration, "a sign") & (types.Number | types.Duration)
		default:
			c.expr(&e.Operand)
		}
	case *syntax.Binary:
		return c.binary(e)
	case *syntax.HasLabels:
		c.expect(&e.Subject, types.Entity, "a test of labels")
		c.dynamicLabels(e.Labels)
	default:
		c.operands(e)
	}
	return types.Bool
}

func (c *checker) binary(e *syntax.Binary) types.Type {
	both := func(want types.Type) (left, right types.Type) {
		what := "the operator " + string(e.Op)
		return c.expect(&e.Left, want, what), c.expect(&e.Right, want, what)
	}
	switch e.Op {
	case syntax.In:
		c.expr(&e.Left)
		c.expect(&e.Right, types.List, "IN")
	case syntax.Plus:
		return sum(e, c.expr(&e.Left), c.expr(&e.Right))
	case syntax.Concat:
		left, right := both(types.String | types.List)
		return (left | right) & (types.String | types.List)
	case syntax.Minus:
		left, right := both(types.Number | types.Duration | types.Instant)
		return numeric(left, right) | left&(types.Duration|types.Instant)
	case syntax.Times, syntax.Divide:
		left, right := both(types.Number | types.Duration)
		return numeric(left, right) | (left|right)&types.Duration
	case syntax.Modulo:
		return numeric(both(types.Number))
	case syntax.Power:
		both(types.Number)
		return types.Float
	default:
		c.operands(e)
	}
	return types.Bool
}

// numeric returns the type of arithmetic on whatever numbers left and right may be.
func numeric(left, right types.Type) types.Type {
	if left&types.Number == 0 || right&types.Number == 0 {
		return types.Null
	}
	return left&right&types.Int | (left|right)&types.Float
}

func sum(e *syntax.Binary, left, right types.Type) types.Type {
	if left == types.Null || right == types.Null {
		return types.Null
	}
	either := left | right
	result := numeric(left, right) | either&types.String
	if either.May(types.List) {
		result |= types.ListOf(either.Item() | either&^types.List)
	}
	if either.May(types.Duration) {
		result |= either & (types.Duration | types.Instant)
	}
	if result == types.Null {
		fail(e, status.InvalidArgumentType, "the operator + cannot add %s and %s", left, right)
	}
	return result
}
