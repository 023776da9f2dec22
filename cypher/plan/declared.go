package plan

import (
	"slices"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
)

// A property declared TIMESTAMP or VECTOR is converted when it is written, so what it is compared
// with is converted too. The labels that a variable was declared with decide that. For a variable
// declared with none, the entity's own labels do.

// ConvertedType returns the type that target declares for a property, if that type converts.
func ConvertedType(s *schema.Schema, target schema.Target, key string) *schema.PropertyType {
	property := s.Type(target).Enforced(key)
	if property == nil {
		return nil
	}
	item := &property.Type
	for item.Item != nil {
		item = item.Item
	}
	if item.Name != schema.TimestampType && item.Name != schema.VectorType {
		return nil
	}
	return &property.Type
}

// DeclaredType returns the converting type of a property of v, where v is known to be of target, or nil.
func (p *Plan) DeclaredType(v Var, known schema.Target, path schema.Path) *schema.PropertyType {
	targets := p.Targets[v]
	if len(targets) == 0 {
		targets = []schema.Target{known}
	}
	for _, target := range targets {
		if t := ConvertedType(p.Schema, target, path[0]); t != nil && len(path) == 1 {
			return t
		}
	}
	return nil
}

// Converts reports whether e is a property that may be of a converting type.
func (p *Plan) Converts(e Expr) bool {
	v, path := PropertyPath(e)
	if len(path) != 1 {
		return false
	}
	if len(p.Targets[v]) > 0 {
		return p.DeclaredType(v, schema.Target{}, path) != nil
	}
	return slices.ContainsFunc(p.Schema.Types, func(t *schema.Type) bool { return ConvertedType(p.Schema, t.Target, path[0]) != nil })
}

// ConvertOperand returns v as a property of type t would hold it, or as it is if it does not fit.
// If many is set, v is a list of such operands.
func ConvertOperand(t schema.PropertyType, v value.Value, many bool) value.Value {
	if many && v.Kind() == value.KindList {
		items := make([]value.Value, v.Len())
		for i := range items {
			items[i] = ConvertOperand(t, v.At(i), false)
		}
		return value.List(items...)
	}
	if converted, ok := builtin.Convert(t, v); ok && !many {
		return converted
	}
	return v
}
