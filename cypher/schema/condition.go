package schema

import (
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/value"
)

// Holds reports whether the condition is true of a property that has the value v.
func (c Condition) Holds(v value.Value) bool {
	switch c.Operator {
	case IsNull:
		return v.IsNull()
	case IsNotNull:
		return !v.IsNull()
	case Equal:
		return compare.Equal(v, c.Value).Bool()
	case NotEqual:
		eq := compare.Equal(v, c.Value)
		return !eq.IsNull() && !eq.Bool()
	case In:
		return slices.ContainsFunc(c.Value.List(), func(item value.Value) bool { return compare.Equal(v, item).Bool() })
	case StartsWith:
		return v.Kind() == value.KindString && c.Value.Kind() == value.KindString && strings.HasPrefix(v.Text(), c.Value.Text())
	}
	switch compare.Relate(v, c.Value) {
	case compare.Less:
		return c.bounds(Less, LessOrEqual)
	case compare.Same:
		return c.bounds(LessOrEqual, GreaterOrEqual)
	case compare.Greater:
		return c.bounds(Greater, GreaterOrEqual)
	default:
		return false
	}
}

// Implies reports whether every entity that meets c also meets d. When in doubt it says no.
func (c Condition) Implies(d Condition) bool {
	switch {
	case !slices.Equal(c.Property, d.Property):
		return false
	case c.Operator == IsNull || d.Operator == IsNull:
		return c.Operator == d.Operator
	case d.Operator == IsNotNull:
		return true
	case c.Operator == Equal:
		return d.Holds(c.Value)
	case c.Operator == In:
		return c.Value.Kind() == value.KindList && !slices.ContainsFunc(c.Value.List(), func(v value.Value) bool { return !d.Holds(v) })
	case c.Operator == d.Operator && compare.Equivalent(c.Value, d.Value):
		return true
	case c.Value.Kind() == value.KindList:
		return false // nulls inside lists make their order partial
	}
	sameSide := c.bounds(Less, LessOrEqual) && d.bounds(Less, LessOrEqual) ||
		c.bounds(Greater, GreaterOrEqual) && d.bounds(Greater, GreaterOrEqual) ||
		c.Operator == StartsWith && d.Operator == StartsWith
	return sameSide && d.Holds(c.Value)
}

func (c Condition) bounds(a, b Operator) bool { return c.Operator == a || c.Operator == b }
