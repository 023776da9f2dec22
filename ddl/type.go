package ddl

import (
	"slices"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/ddl/internal/spell"
)

// reservedNames holds the properties that the database manages, and no type may declare.
var reservedNames = []string{"__ingestion_ts__", "__src__", "__tgt__", "__type__", "__deleted__"}

func (c *command) createType(cmd *syntax.CreateType) error {
	t := cmd.Type
	if old := c.Schema().Type(t.Target); old != nil {
		if cmd.IfNotExists {
			return nil
		}
		return status.Errorf(status.TypeAlreadyExists, "%s has a type already: %s. ALTER it, or add IF NOT EXISTS to let that pass", spell.Target(t.Target), typeStatement(old))
	}
	c.changes.TypesAdded++
	if t.Temporal || t.Discriminator != "" {
		return c.createKeyed(&t)
	}
	return c.declare(&t)
}

// declare puts a type in the schema, in place of any of its target, and holds the data to it.
func (c *command) declare(t *schema.Type) error {
	if err := c.putType(t); err != nil {
		return err
	}
	return c.conform(t.Target)
}

func (c *command) putType(t *schema.Type) error {
	if err := checkLength(t.Target.Name); err != nil {
		return err
	}
	seen := map[string]bool{}
	for _, p := range t.Properties {
		switch {
		case slices.Contains(reservedNames, p.Name):
			return status.Errorf(status.TokenNameError, "the property name `%s` is reserved for the database. Choose another", p.Name)
		case seen[p.Name]:
			return status.Errorf(status.SemanticError, "%s would declare the property `%s` twice. A name is declared once", spell.Target(t.Target), p.Name)
		}
		seen[p.Name] = true
		for item := &p.Type; item != nil; item = item.Item {
			if err := c.checkDimensions(item.Dimensions); err != nil {
				return err
			}
		}
	}
	if err := c.intern(t.Target, propertyNames(t)...); err != nil {
		return err
	}
	return c.edit(func(s *schema.Schema) { s.Types = append(without(s.Types, s.Type(t.Target)), t) })
}

func propertyNames(t *schema.Type) []string {
	return mapped(t.Properties, func(p schema.Property) string { return p.Name })
}

func typeNotFound(s *schema.Schema, target schema.Target) error {
	var names []string
	for _, t := range s.Types {
		if t.Target.Edge == target.Edge {
			names = append(names, t.Target.Name)
		}
	}
	return status.Errorf(status.TypeNotFound, "%s has no declared type.%s To declare one: %s WITH (...)",
		spell.Target(target), status.DidYouMean(target.Name, names), typeStatement(&schema.Type{Target: target, Mode: schema.Flexible}))
}

func (c *command) dropType(cmd *syntax.DropType) error {
	t := c.Schema().Type(cmd.Target)
	if t == nil && cmd.IfExists {
		return nil
	}
	if t == nil {
		return typeNotFound(c.Schema(), cmd.Target)
	}
	c.changes.TypesRemoved++
	if err := c.edit(func(s *schema.Schema) { s.Types = without(s.Types, t) }); err != nil {
		return err
	}
	if err := c.dropKeyed(t); err != nil {
		return err
	}
	// A node's other labels may be STRICT, and have allowed what this type declared.
	if t.Target.Edge || find(c.Schema().Types, func(t *schema.Type) bool { return !t.Target.Edge && t.Mode == schema.Strict }) == nil {
		return nil
	}
	return c.conform(t.Target)
}

func (c *command) setMode(cmd *syntax.SetSchemaMode) error {
	s, t := c.Schema(), schema.Type{Target: cmd.Target, Mode: schema.Flexible}
	asEdge := schema.Target{Edge: true, Name: cmd.Target.Name}
	if old := s.Type(cmd.Target); old != nil {
		t = *old
	} else if s.Type(asEdge) != nil {
		return status.Errorf(status.TypeNotFound, "`%s` is declared as an edge type, and not as a node type. To change that: %s",
			asEdge.Name, &syntax.SetSchemaMode{Target: asEdge, Mode: cmd.Mode})
	}
	if t.Mode == cmd.Mode {
		return nil
	}
	loosens := cmd.Mode == schema.Flexible || t.Mode == schema.Strict
	t.Mode = cmd.Mode
	c.changes.TypesAltered++
	if loosens {
		return c.putType(&t)
	}
	return c.declare(&t)
}
