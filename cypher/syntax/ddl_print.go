package syntax

import (
	"strconv"
	"strings"

	"github.com/settdb/sett/cypher/schema"
)

// Indexes and constraints are printed in Neo4j 5's spelling, with Sett's additions where it has none.

func (p *printer) schemaName(n SchemaName) {
	switch lower := strings.ToLower(n.Text); {
	case n.Parameter != "":
		p.write(" $", quoteParameter(n.Parameter))
	case lower == "on" || lower == "for" || lower == "if":
		p.write(" ", backticked(n.Text))
	case n.Text != "":
		p.write(" ", Quote(n.Text))
	}
}

// targetPattern prints the pattern of a target, and returns its variable.
func (p *printer) targetPattern(t schema.Target) string {
	if t.Edge {
		p.write("()-[r:", Quote(t.Name), "]-()")
		return "r"
	}
	p.write("(n:", Quote(t.Name), ")")
	return "n"
}

func (p *printer) propertyPath(variable string, path schema.Path) {
	p.when(variable != "", variable, ".")
	for i, key := range path {
		p.when(i > 0, ".")
		p.write(Quote(key))
	}
}

func (p *printer) propertyPaths(variable, opener string, paths []schema.Path, closer string) {
	p.write(opener)
	printList(p, paths, func(path schema.Path) { p.propertyPath(variable, path) })
	p.write(closer)
}

var indexWords = map[schema.IndexKind]string{schema.Text: "FULLTEXT ", schema.Vector: "VECTOR "}

func (c *CreateIndex) String() string {
	return printed(func(p *printer) {
		p.write("CREATE ")
		p.when(c.Unique, "UNIQUE ")
		p.when(c.Sparse, "SPARSE ")
		p.when(c.Encrypted, "ENCRYPTED ")
		p.write(indexWords[c.Kind], "INDEX")
		p.schemaName(c.Name)
		p.when(c.IfNotExists, " IF NOT EXISTS")
		p.write(" FOR ")
		variable := p.targetPattern(c.Target)
		if c.Kind == schema.Text {
			p.propertyPaths(variable, " ON EACH [", c.Properties, "]")
		} else {
			p.propertyPaths(variable, " ON (", c.Properties, ")")
		}
		for i, term := range c.Where {
			p.when(i == 0, " WHERE ")
			p.when(i > 0, " AND ")
			p.propertyPath(variable, term.Property)
			p.write(" ", string(term.Operator))
			if term.Value != nil {
				p.write(" ")
				p.expr(term.Value, Plus.precedence())
			}
		}
		p.when(c.Options != nil, " OPTIONS ", c.Options)
	})
}

func (c *DropIndex) String() string {
	return printed(func(p *printer) {
		p.write("DROP ", indexWords[c.Kind])
		p.when(c.Kind == schema.BTree && !c.Encrypted, "RANGE ")
		p.when(c.Encrypted, "ENCRYPTED ")
		p.write("INDEX")
		p.schemaName(c.Name)
		p.when(c.IfExists, " IF EXISTS")
		if len(c.Properties) > 0 {
			p.when(c.Target.Edge, " ON [:", Quote(c.Target.Name), "]")
			p.when(!c.Target.Edge, " ON :", Quote(c.Target.Name))
			p.propertyPaths("", "(", c.Properties, ")")
		}
	})
}

func (p *printer) constraintRule(before string, rule schema.Constraint, between string) {
	p.write(before)
	variable := p.targetPattern(rule.Target)
	p.write(between)
	p.when(len(rule.Properties) > 1, "(")
	printList(p, rule.Properties, func(key string) { p.write(variable, ".", Quote(key)) })
	p.when(len(rule.Properties) > 1, ")")
	switch {
	case !rule.Unique:
		p.write(" IS NOT NULL")
	case !rule.Required:
		p.write(" IS UNIQUE")
	case rule.Target.Edge:
		p.write(" IS RELATIONSHIP KEY")
	default:
		p.write(" IS NODE KEY")
	}
}

func (c *CreateConstraint) String() string {
	return printed(func(p *printer) {
		p.write("CREATE CONSTRAINT")
		p.schemaName(c.Name)
		p.when(c.IfNotExists, " IF NOT EXISTS")
		p.constraintRule(" FOR ", c.Rule, " REQUIRE ")
		p.when(c.Options != nil, " OPTIONS ", c.Options)
	})
}

func (c *DropConstraint) String() string {
	return printed(func(p *printer) {
		p.write("DROP CONSTRAINT")
		p.schemaName(c.Name)
		p.when(c.IfExists, " IF EXISTS")
		if len(c.Rule.Properties) > 0 {
			p.constraintRule(" ON ", c.Rule, " ASSERT ")
		}
	})
}

func typeOf(t schema.Target) string {
	if t.Edge {
		return "EDGE TYPE " + Quote(t.Name)
	}
	return "NODE TYPE " + Quote(t.Name)
}

// FormatPropertyType returns a property type as a declaration spells it.
func FormatPropertyType(t schema.PropertyType) string {
	switch {
	case t.Item != nil:
		return string(t.Name) + "<" + FormatPropertyType(*t.Item) + ">"
	case t.Dimensions > 0:
		return string(t.Name) + "(" + strconv.Itoa(t.Dimensions) + ")"
	default:
		return string(t.Name)
	}
}

func (p *printer) declaration(d schema.Property) {
	p.write(Quote(d.Name), ": ", FormatPropertyType(d.Type))
	p.when(d.NotNull, " NOT NULL")
}

func (c *CreateType) String() string {
	return printed(func(p *printer) {
		p.write("CREATE ", typeOf(c.Type.Target))
		p.when(c.IfNotExists, " IF NOT EXISTS")
		p.when(c.Type.Temporal, " TEMPORAL")
		if len(c.Type.Properties) > 0 {
			p.write(" WITH (")
			printList(p, c.Type.Properties, p.declaration)
			p.write(")")
		}
		p.when(c.Type.Discriminator != "", " DISCRIMINATED BY (", Quote(c.Type.Discriminator), ")")
		p.when(c.Type.Mode != impliedMode(&c.Type), " SCHEMA ", string(c.Type.Mode))
	})
}

func (c *DropType) String() string {
	return printed(func(p *printer) {
		p.write("DROP ", typeOf(c.Target))
		p.when(c.IfExists, " IF EXISTS")
	})
}

func (c *SetSchemaMode) String() string {
	if c.Target.Edge {
		return "ALTER " + typeOf(c.Target) + " SET SCHEMA " + string(c.Mode)
	}
	return "ALTER LABEL " + Quote(c.Target.Name) + " SET SCHEMA " + string(c.Mode)
}

func (c *AlterProperty) String() string {
	return printed(func(p *printer) {
		name := Quote(c.Property.Name)
		p.write("ALTER ", typeOf(c.Target))
		switch c.Action {
		case AddProperty:
			p.write(" ADD PROPERTY ")
			p.when(c.Tolerant, "IF NOT EXISTS ")
			p.declaration(c.Property)
		case DropProperty:
			p.write(" DROP PROPERTY ", name)
			p.when(c.Tolerant, " IF EXISTS")
		case RenameProperty:
			p.write(" RENAME PROPERTY ", name, " TO ", Quote(c.NewName))
		case SetPropertyType:
			p.write(" ALTER PROPERTY ", name, " SET TYPE ", FormatPropertyType(c.Property.Type))
		case SetNullability:
			p.when(c.Property.NotNull, " ALTER PROPERTY ", name, " SET NOT NULL")
			p.when(!c.Property.NotNull, " ALTER PROPERTY ", name, " DROP NOT NULL")
		}
	})
}
