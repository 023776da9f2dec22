package ddl

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl/internal/scan"
	"github.com/settdb/sett/ddl/internal/spell"
	"github.com/settdb/sett/storage"
)

func (c *command) alterProperty(cmd *syntax.AlterProperty) error {
	old := c.Schema().Type(cmd.Target)
	if old == nil {
		return typeNotFound(c.Schema(), cmd.Target)
	}
	t := new(*old)
	t.Properties = slices.Clone(old.Properties)
	name, adds := cmd.Property.Name, cmd.Action == syntax.AddProperty
	p := t.Property(name)
	switch {
	case cmd.Tolerant && adds == (p != nil):
		return nil
	case p == nil && !adds:
		return status.Errorf(status.SemanticError, "%s declares no property `%s`.%s", spell.Target(t.Target), name, status.DidYouMean(name, propertyNames(t)))
	}
	if err := checkAlterable(t, name); err != nil {
		return err
	}
	c.changes.TypesAltered++
	switch cmd.Action {
	case syntax.AddProperty:
		t.Properties = append(t.Properties, cmd.Property)
	case syntax.SetPropertyType:
		p.Type = cmd.Property.Type
	case syntax.SetNullability:
		if p.NotNull = cmd.Property.NotNull; !p.NotNull {
			return c.putType(t)
		}
	case syntax.DropProperty:
		t.Properties = slices.DeleteFunc(t.Properties, func(p schema.Property) bool { return p.Name == name })
		return c.dropProperty(t, name)
	case syntax.RenameProperty:
		if cmd.NewName == name {
			return status.Errorf(status.SemanticError, "the property is named `%s` already", name)
		}
		p.Name = cmd.NewName
		return c.renameProperty(t, name, cmd.NewName)
	}
	return c.declare(t)
}

func indexesUsing(s *schema.Schema, target schema.Target, key string) []*schema.Index {
	return slices.DeleteFunc(slices.Clone(s.Indexes), func(ix *schema.Index) bool { return ix.Target != target || !slices.Contains(keysOf(ix), key) })
}

func usesKey(c *schema.Constraint, target schema.Target, key string) bool {
	return c.Target == target && slices.Contains(c.Properties, key)
}

// dropProperty declares t, which lacks the property, and deletes its values.
func (c *command) dropProperty(t *schema.Type, name string) error {
	s := c.Schema()
	if rule := find(s.Constraints, func(rule *schema.Constraint) bool { return usesKey(rule, t.Target, name) }); rule != nil {
		return status.Errorf(status.SemanticError, "a constraint is on the property `%s`. First run: %s", name, &syntax.DropConstraint{Name: syntax.SchemaName{Text: rule.Name}})
	}
	if users := indexesUsing(s, t.Target, name); len(users) > 0 {
		return status.Errorf(status.SemanticError, "an index uses the property `%s`. First run: %s", name, &syntax.DropIndex{Name: syntax.SchemaName{Text: users[0].Name}})
	}
	if err := c.putType(t); err != nil {
		return err
	}
	key := c.Token(graph.PropertyKeys, name)
	if err := c.each(t.Target, func(e storage.Change) error { return c.release(e, key) }); err != nil {
		return err
	}
	return c.conform(t.Target)
}

// release removes a property from an entity, unless the type of another of its labels declares it.
func (c *command) release(e storage.Change, key graph.Token) error {
	if c.enforcer.Declares(e.Entity, e.After, key) {
		return nil
	}
	return c.rewrite(e, key, value.Null())
}

// renameProperty declares t, which has the new name, moves the values, and builds the target's indexes
// on the property again.
func (c *command) renameProperty(t *schema.Type, from, to string) error {
	if err := c.putType(t); err != nil {
		return err
	}
	stale := indexesUsing(c.Schema(), t.Target, from)
	for _, ix := range stale {
		if err := c.removeIndex(ix); err != nil {
			return err
		}
	}
	rename := renaming{from, to}
	if err := c.edit(func(s *schema.Schema) {
		for i, rule := range s.Constraints {
			if usesKey(rule, t.Target, from) {
				renamed := *rule
				renamed.Properties, s.Constraints[i] = mapped(rule.Properties, rename.key), &renamed
			}
		}
	}); err != nil {
		return err
	}
	if err := c.moveValues(t.Target, rename); err != nil {
		return err
	}
	if err := c.conform(t.Target); err != nil {
		return err
	}
	for _, ix := range stale {
		if err := c.addIndex(rename.index(ix)); err != nil {
			return err
		}
	}
	return nil
}

func (c *command) moveValues(target schema.Target, r renaming) error {
	from, to := c.Token(graph.PropertyKeys, r.from), c.Token(graph.PropertyKeys, r.to)
	var found scan.Violations
	return found.Report(target, c.each(target, func(e storage.Change) error {
		v, err := e.After.Property(from)
		if err != nil || v.IsNull() {
			return err
		}
		if slices.Contains(slices.Collect(e.After.Keys()), to) {
			return found.Add(e, "has both `"+r.from+"` and `"+r.to+"`")
		}
		if err := c.rewrite(e, to, v); err != nil {
			return err
		}
		return c.release(e, from)
	}))
}

type renaming struct{ from, to string }

func (r renaming) key(key string) string {
	if key == r.from {
		return r.to
	}
	return key
}

func (r renaming) path(p schema.Path) schema.Path { return append(schema.Path{r.key(p[0])}, p[1:]...) }

func (r renaming) index(old *schema.Index) *schema.Index {
	ix := *old
	ix.Properties = mapped(old.Properties, r.path)
	ix.Where = mapped(old.Where, func(c schema.Condition) schema.Condition {
		c.Property = r.path(c.Property)
		return c
	})
	if ix.Kind != schema.Text {
		return &ix
	}
	options := entries(old.Options)
	if key, ok := options[languageOverride]; ok {
		options[languageOverride] = value.String(r.key(key.Text()))
	}
	if byProperty, ok := options[analyzers]; ok {
		renamed := map[string]value.Value{}
		for i, p := range old.Properties {
			if analyzer, ok := byProperty.Lookup(p.String()); ok {
				renamed[ix.Properties[i].String()] = analyzer
			}
		}
		options[analyzers] = value.Map(renamed)
	}
	ix.Options = value.Map(options)
	return &ix
}
