package check

import (
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
)

const (
	// hasFields is what can come before a dot.
	hasFields = types.Map | types.Entity | types.Instant | types.Duration | types.Point
	// graphElements is what no property can hold.
	graphElements = types.Entity | types.Path
)

// Stored is the type of a property. Not even its maps hold a node or relationship.
var Stored = types.Any &^ graphElements &^ (types.ListOf(graphElements) &^ types.ListOf(types.Null))

// expect checks *e, which what needs to be of type want.
func (c *checker) expect(e *syntax.Expr, want types.Type, what string) types.Type {
	t := c.expr(e)
	if !t.May(want) {
		fail(*e, status.InvalidArgumentType, "%s needs %s, but this is of type %s", what, want, t)
	}
	return t
}

// predicate checks an expression that is used for its truth. Only there can a pattern stand alone.
func (c *checker) predicate(e *syntax.Expr) types.Type {
	if pattern, ok := (*e).(*syntax.Subquery); ok && pattern.Form == syntax.PatternPredicate {
		return c.subquery(pattern)
	}
	return c.expect(e, types.Bool, "a condition")
}

func (c *checker) where(e *syntax.Expr) {
	if *e != nil {
		c.predicate(e)
	}
}

// expr checks *slot, which it may replace, and returns its type.
func (c *checker) expr(slot *syntax.Expr) types.Type {
	switch e := (*slot).(type) {
	case *syntax.Literal:
		return types.Of(e.Value.Kind())
	case *syntax.Variable:
		return c.resolve(e)
	case *syntax.Parameter:
		if !c.parameters[e.Name] && c.query.Defaulted[e] == nil {
			c.parameters[e.Name], c.query.Parameters = true, append(c.query.Parameters, e)
		}
		return types.Any
	case *syntax.Property:
		return c.property(e)
	case *syntax.Subscript:
		subject := c.expr(&e.Subject)
		c.expr(&e.Index)
		if subject.Is(types.List) {
			return subject.Item()
		}
		return types.Any
	case *syntax.Slice:
		return c.slice(e)
	case *syntax.List:
		return types.ListOf(c.operands(e))
	case *syntax.Map:
		c.operands(e)
		return types.Map
	case *syntax.MapProjection:
		if subject := c.expr(&e.Subject); !subject.May(types.Map | types.Entity) {
			fail(e, status.InvalidArgumentType, "a map projection needs a map, node or relationship, but this is of type %s", subject)
		}
		for i := range e.Values {
			if e.Values[i] != nil {
				c.expr(&e.Values[i])
			}
		}
		return types.Map
	case *syntax.Call:
		return c.call(slot, e)
	case *syntax.Case:
		return c.caseExpression(e)
	case *syntax.Comprehension:
		return c.comprehension(e)
	case *syntax.Reduce:
		return c.reduce(e)
	case *syntax.Subquery:
		if e.Form == syntax.PatternPredicate {
			c.patternAsList(e)
		}
		return c.subquery(e)
	default:
		return c.operation(e)
	}
}

// operands checks the operands of e, and returns the union of their types.
func (c *checker) operands(e syntax.Expr) (union types.Type) {
	e.Operands(func(operand *syntax.Expr) { union |= c.expr(operand) })
	return union
}

func (c *checker) patternAsList(e *syntax.Subquery) {
	if !c.query.Options.Legacy {
		fail(e, status.UnexpectedSyntax, "a pattern by itself can only be a condition. Write EXISTS { ... } for its truth, "+
			"COUNT { ... } for its number of matches, or [p = ... | p] for its paths")
	}
	c.query.Deprecated(e.At, "A pattern used as a list", "COUNT { ... } or a pattern comprehension")
	e.Form = syntax.PatternPaths
}

func (c *checker) property(e *syntax.Property) types.Type {
	subject := c.expr(&e.Subject)
	switch {
	case subject.Is(types.Entity):
		return Stored
	case subject.May(hasFields):
		return types.Any
	case subject.Is(types.Path):
		fail(e, status.InvalidArgumentType, "a path has no properties. Use nodes() or relationships() for its elements")
	case subject.Item().Is(types.Entity):
		fail(e, status.InvalidArgumentType, "this is a %s, which has no property `%s`. Outside a quantified pattern its variables are lists: "+
			"use all(x IN ... WHERE ...), or move the condition inside", subject, e.Key)
	}
	failAs(status.TypeError, e, status.InvalidArgumentType, "a value of type %s has no property `%s`", subject, e.Key)
	return 0
}

func (c *checker) slice(e *syntax.Slice) types.Type {
	list := c.expect(&e.Subject, types.List, "a slice")
	for _, end := range []*syntax.Expr{&e.From, &e.To} {
		if *end != nil {
			c.expect(end, types.Int, "the end of a slice")
		}
	}
	return types.ListOf(list.Item())
}

func (c *checker) caseExpression(e *syntax.Case) (result types.Type) {
	outer := c.scope
	if e.Subject != nil {
		subject := c.expr(&e.Subject)
		c.scope = &scope{parent: outer}
		c.declare(e.Var, subject)
	}
	for _, when := range e.Whens {
		for i := range when.Tests {
			c.predicate(&when.Tests[i])
		}
		result |= c.expr(&when.Then)
	}
	c.scope = outer
	if e.Else != nil {
		result |= c.expr(&e.Else)
	}
	return result
}

func (c *checker) comprehension(e *syntax.Comprehension) types.Type {
	item := c.expect(&e.List, types.List, "IN").Item()
	c.within(func() {
		c.declare(e.Var, item)
		c.where(&e.Where)
		if e.Result != nil {
			item = c.expr(&e.Result)
		}
	})
	if e.Quantifier != syntax.Each {
		return types.Bool
	}
	return types.ListOf(item)
}

func (c *checker) reduce(e *syntax.Reduce) types.Type {
	c.expr(&e.Initial)
	item := c.expect(&e.List, types.List, "IN").Item()
	if e.Var.Name == e.Accumulator.Name {
		fail(e.Var, status.VariableAlreadyBound, "reduce needs different names for its accumulator and its item")
	}
	c.within(func() {
		c.declare(e.Accumulator, types.Any)
		c.declare(e.Var, item)
		c.expr(&e.Step)
	})
	return types.Any
}
