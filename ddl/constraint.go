package ddl

import (
	"slices"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/ddl/internal/spell"
)

func (c *command) createConstraint(cmd *syntax.CreateConstraint) error {
	rule, ix, err := c.planConstraint(cmd)
	if err != nil || rule == nil {
		return err
	}
	if err := c.intern(rule.Target, rule.Properties...); err != nil {
		return err
	}
	if ix != nil {
		if err := c.addIndex(ix); err != nil {
			return err
		}
	}
	c.changes.ConstraintsAdded++
	if err := c.edit(func(s *schema.Schema) { s.Constraints = append(s.Constraints, rule) }); err != nil || !rule.Required {
		return err
	}
	return c.conform(rule.Target)
}

// planConstraint describes the constraint that cmd creates, and its index if it has one. Both are nil
// if there is nothing to do.
func (c *command) planConstraint(cmd *syntax.CreateConstraint) (_ *schema.Constraint, ix *schema.Index, err error) {
	s, rule := c.Schema(), cmd.Rule
	if rule.Name, err = c.name(cmd.Name); err != nil {
		return nil, nil, err
	}
	if rule.Name == "" {
		suffix := map[[2]bool]string{{true, false}: "unique", {false, true}: "exists", {true, true}: "key"}[[2]bool{rule.Unique, rule.Required}]
		rule.Name = freeName(s, slices.Concat([]string{rule.Target.Name}, rule.Properties, []string{suffix})...)
	}
	if rule.Unique {
		rule.Index = rule.Name
		paths := mapped(rule.Properties, func(key string) schema.Path { return schema.Path{key} })
		ix, err = c.configure(&schema.Index{Name: rule.Name, Kind: schema.BTree, Target: rule.Target, Properties: paths, Unique: true}, cmd.Options)
	} else if options, failure := c.options(schema.BTree, cmd.Options); failure != nil {
		err = failure
	} else if options.Len() > 0 {
		err = status.Errorf(status.ArgumentError, "an existence constraint has no index, and so no OPTIONS")
	}
	switch twin := constraintLike(s, rule); {
	case err != nil:
		return nil, nil, err
	case cmd.IfNotExists && (twin != nil || constraintNamed(s, rule.Name) != nil):
		return nil, nil, nil
	case twin != nil:
		return nil, nil, status.Errorf(status.ConstraintAlreadyExists,
			"there is such a constraint already: %s. Add IF NOT EXISTS to let that pass", constraintStatement(s, twin))
	default:
		return &rule, ix, nameTaken(s, rule.Name)
	}
}

func constraintLike(s *schema.Schema, rule schema.Constraint) *schema.Constraint {
	return find(s.Constraints, func(c *schema.Constraint) bool {
		return c.Target == rule.Target && c.Unique == rule.Unique && c.Required == rule.Required && slices.Equal(c.Properties, rule.Properties)
	})
}

func (c *command) dropConstraint(cmd *syntax.DropConstraint) error {
	name, err := c.name(cmd.Name)
	if err != nil {
		return err
	}
	s := c.Schema()
	rule := constraintNamed(s, name)
	if name == "" {
		rule = constraintLike(s, cmd.Rule)
	}
	switch {
	case rule == nil && cmd.IfExists:
		return nil
	case rule == nil && name == "":
		return status.Errorf(status.ConstraintNotFound, "%s has no such constraint. SHOW CONSTRAINTS lists them", spell.Target(cmd.Rule.Target))
	case rule == nil:
		return status.Errorf(status.ConstraintNotFound, "there is no constraint `%s`.%s SHOW CONSTRAINTS lists them",
			name, status.DidYouMean(name, mapped(s.Constraints, func(c *schema.Constraint) string { return c.Name })))
	}
	if ix := s.Index(rule.Index); ix != nil {
		if err := c.removeIndex(ix); err != nil {
			return err
		}
	}
	c.changes.ConstraintsRemoved++
	return c.edit(func(s *schema.Schema) { s.Constraints = without(s.Constraints, rule) })
}
