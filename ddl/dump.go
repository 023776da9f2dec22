package ddl

import (
	"slices"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/ddl/internal/catalog"
)

// Dump returns the statements that make a schema in an empty database: node types, edge types,
// constraints, indexes and triggers, each by name. They have no semicolons.
func Dump(s *schema.Schema) []string { return Diff(new(schema.Schema), s) }

// Diff returns the statements that turn one schema into another, in an order that works. It cannot
// tell a renamed property from one dropped and one added, and ignores the order of properties.
func Diff(from, to *schema.Schema) []string {
	from, to = sorted(from), sorted(to)
	var drops, types, creates []string
	for _, c := range from.Constraints {
		if !hasConstraint(to, constraintStatement(from, c)) {
			drops = append(drops, (&syntax.DropConstraint{Name: syntax.SchemaName{Text: c.Name}}).String())
		}
	}
	for _, ix := range from.Indexes {
		if owner(from, ix) == nil && !hasIndex(to, ix) {
			drops = append(drops, (&syntax.DropIndex{Name: syntax.SchemaName{Text: ix.Name}}).String())
		}
	}
	for _, cmd := range diffTypes(from, to) {
		types = append(types, cmd.String())
	}
	for _, c := range to.Constraints {
		if statement := constraintStatement(to, c); !hasConstraint(from, statement) {
			creates = append(creates, statement)
		}
	}
	for _, ix := range to.Indexes {
		if owner(to, ix) == nil && !hasIndex(from, ix) {
			creates = append(creates, indexStatement(ix))
		}
	}
	triggerDrops, triggers := diffTriggers(from, to)
	return slices.Concat(triggerDrops, drops, types, creates, triggers)
}

func sorted(s *schema.Schema) *schema.Schema {
	s = catalog.Clone(s)
	catalog.Sort(s)
	return s
}

func hasConstraint(s *schema.Schema, statement string) bool {
	return slices.ContainsFunc(s.Constraints, func(c *schema.Constraint) bool { return constraintStatement(s, c) == statement })
}

func hasIndex(s *schema.Schema, ix *schema.Index) bool {
	other := s.Index(ix.Name)
	return other != nil && owner(s, other) == nil && indexStatement(other) == indexStatement(ix)
}

// diffTypes loosens modes first and tightens them last, so that no step in between refuses data that
// both schemas allow.
func diffTypes(from, to *schema.Schema) []syntax.SchemaCommand {
	var loosen, change, drop, tighten []syntax.SchemaCommand
	for _, t := range to.Types {
		old := from.Type(t.Target)
		if old != nil && (old.Temporal != t.Temporal || old.Discriminator != t.Discriminator) { // no ALTER changes these
			change, old = append(change, &syntax.DropType{Target: t.Target}), nil
		}
		if old == nil {
			change = append(change, &syntax.CreateType{Type: *t})
			continue
		}
		mode := (&syntax.SetSchemaMode{Target: t.Target, Mode: t.Mode})
		switch {
		case old.Mode == t.Mode:
		case old.Mode == schema.Strict || t.Mode == schema.Flexible:
			loosen = append(loosen, mode)
		default:
			tighten = append(tighten, mode)
		}
		change = append(change, diffProperties(old, t)...)
	}
	for _, t := range from.Types {
		if to.Type(t.Target) == nil {
			drop = append(drop, &syntax.DropType{Target: t.Target})
		}
	}
	return slices.Concat(loosen, change, drop, tighten)
}

func diffProperties(from, to *schema.Type) (commands []syntax.SchemaCommand) {
	alter := func(action syntax.PropertyAction, p schema.Property) {
		commands = append(commands, &syntax.AlterProperty{Target: to.Target, Action: action, Property: p})
	}
	for _, p := range from.Properties {
		if to.Property(p.Name) == nil {
			alter(syntax.DropProperty, p)
		}
	}
	for _, p := range to.Properties {
		old := from.Property(p.Name)
		if old == nil {
			alter(syntax.AddProperty, p)
			continue
		}
		if syntax.FormatPropertyType(old.Type) != syntax.FormatPropertyType(p.Type) {
			alter(syntax.SetPropertyType, p)
		}
		if old.NotNull != p.NotNull {
			alter(syntax.SetNullability, p)
		}
	}
	return commands
}

func typeStatement(t *schema.Type) string { return (&syntax.CreateType{Type: *t}).String() }

func indexStatement(ix *schema.Index) string {
	path := ix.Properties[0]
	if ix.Encrypted() && ix.Sparse && !ix.RefusesDuplicates() && len(ix.Where) == 0 {
		return (&syntax.CreateIndex{
			Name: syntax.SchemaName{Text: ix.Name}, Kind: ix.Kind, Encrypted: true, Target: ix.Target, Properties: []schema.Path{path[:len(path)-1]},
		}).String()
	}
	return (&syntax.CreateIndex{
		Name: syntax.SchemaName{Text: ix.Name}, Kind: ix.Kind, Unique: ix.RefusesDuplicates(), Sparse: ix.Sparse && ix.Kind == schema.BTree,
		Target: ix.Target, Properties: ix.Properties, Options: optionsClause(ix),
		Where: mapped(ix.Where, func(c schema.Condition) syntax.IndexCondition {
			term := syntax.IndexCondition{Property: c.Property, Operator: c.Operator}
			if c.Operator != schema.IsNull && c.Operator != schema.IsNotNull {
				term.Value = literal(c.Value)
			}
			return term
		}),
	}).String()
}

func constraintStatement(s *schema.Schema, c *schema.Constraint) string {
	cmd := &syntax.CreateConstraint{Name: syntax.SchemaName{Text: c.Name}, Rule: *c}
	if ix := s.Index(c.Index); ix != nil {
		cmd.Options = optionsClause(ix)
	}
	return cmd.String()
}

func optionsClause(ix *schema.Index) syntax.Expr {
	if options := optionsOf(ix); options.Len() > 0 {
		return literal(options)
	}
	return nil
}
