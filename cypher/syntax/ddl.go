package syntax

import (
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
)

// SchemaCommand is a statement that changes the schema. Its many spellings parse to the few types below.
type SchemaCommand interface {
	Pos() status.Position
	// String prints the command so that it parses to the same one.
	String() string
}

// SchemaName is the name of an index, constraint or trigger: given as Text, as a Parameter, or not at all.
type SchemaName struct {
	Text, Parameter string
}

// CreateIndex is CREATE ... INDEX.
type CreateIndex struct {
	Source
	Name           SchemaName
	IfNotExists    bool
	Kind           schema.IndexKind
	Unique, Sparse bool
	Encrypted      bool // the Kind is then schema.BTree
	Target         schema.Target
	Properties     []schema.Path
	Where          []IndexCondition
	// Options is a *Map, a *Parameter or nil. A text index's languages are among them.
	Options Expr
}

// IndexCondition is one term in the WHERE of a partial index.
type IndexCondition struct {
	Property schema.Path
	Operator schema.Operator
	Value    Expr // nil for IS NULL and IS NOT NULL
}

// DropIndex is DROP INDEX, by name or, in the older form, by label and properties.
type DropIndex struct {
	Source
	Name       SchemaName
	IfExists   bool
	Kind       schema.IndexKind // empty for any
	Encrypted  bool
	Target     schema.Target
	Properties []schema.Path
}

// CreateConstraint is CREATE CONSTRAINT. The names in Rule are empty.
type CreateConstraint struct {
	Source
	Name        SchemaName
	IfNotExists bool
	Rule        schema.Constraint
	Options     Expr // for its index
}

// DropConstraint is DROP CONSTRAINT, by name or, in the older form, by rule.
type DropConstraint struct {
	Source
	Name     SchemaName
	IfExists bool
	Rule     schema.Constraint
}

// CreateType is CREATE NODE TYPE or CREATE EDGE TYPE.
type CreateType struct {
	Source
	IfNotExists bool
	Type        schema.Type
}

// DropType is DROP NODE TYPE or DROP EDGE TYPE.
type DropType struct {
	Source
	IfExists bool
	Target   schema.Target
}

// SetSchemaMode is SET SCHEMA after ALTER LABEL, ALTER NODE TYPE or ALTER EDGE TYPE.
type SetSchemaMode struct {
	Source
	Target schema.Target
	Mode   schema.Mode
}

// AlterProperty is ALTER NODE TYPE or ALTER EDGE TYPE with a change to one property.
type AlterProperty struct {
	Source
	Target schema.Target
	Action PropertyAction
	// Property has the name, and as much of the rest as the action needs.
	Property schema.Property
	NewName  string // for RenameProperty
	// Tolerant is IF NOT EXISTS on AddProperty, and IF EXISTS on DropProperty.
	Tolerant bool
}

// PropertyAction is what an [AlterProperty] does.
type PropertyAction uint8

// The actions.
const (
	AddProperty PropertyAction = iota
	DropProperty
	RenameProperty
	SetPropertyType
	SetNullability
)

// schemaCommand reads a schema command. If none begins here it takes nothing and returns nil.
func (p *parser) schemaCommand() SchemaCommand {
	at := p.source()
	switch {
	case p.atKeyword("DROP"):
		p.advance(1)
		return p.drop(at)
	case p.atKeyword("ALTER"):
		p.advance(1)
		if p.keyword("TRIGGER") {
			return p.alterTrigger(at)
		}
		return p.alter(at)
	case !p.atKeyword("CREATE") || p.peek(1).kind != wordToken || p.isSymbol(2, "="):
		return nil // in CREATE index = (a)-->(b), the word names a path
	case p.isKeyword(1, "UNIQUE") && (!p.isName(2) || p.isSymbol(3, "=")):
		return nil // the clause CREATE UNIQUE
	}
	p.advance(1)
	p.refuseUnavailable()
	if p.keyword("CONSTRAINT") {
		return p.createConstraint(at)
	}
	if p.keyword("TRIGGER") {
		return p.createTrigger(at)
	}
	if edge, ok := p.typeKeywords(); ok {
		return p.createType(at, edge)
	}
	return p.createIndex(at)
}

func (p *parser) drop(at Source) SchemaCommand {
	p.refuseUnavailable()
	if p.keyword("CONSTRAINT") {
		return p.dropConstraint(at)
	}
	if p.keyword("TRIGGER") {
		return p.dropTrigger(at)
	}
	if edge, ok := p.typeKeywords(); ok {
		c := &DropType{Source: at, IfExists: p.keyword("IF", "EXISTS")}
		c.Target = p.targetName(edge)
		c.IfExists = c.IfExists || p.keyword("IF", "EXISTS")
		return c
	}
	return p.dropIndex(at)
}

// refuseUnavailable names the commands of other dialects that have no counterpart here.
func (p *parser) refuseUnavailable() {
	if p.atKeyword("LOOKUP", "INDEX") {
		p.fail("labels and relationship types are always indexed, so there is no LOOKUP INDEX. Leave the statement out")
	}
}

// schemaName reads the name of an index or constraint.
func (p *parser) schemaName(what string) SchemaName {
	if p.atSymbol("$") {
		return SchemaName{Parameter: p.parameter().Name}
	}
	return SchemaName{Text: p.name(what)}
}

// newName reads what follows CREATE INDEX or CREATE CONSTRAINT: a name and IF NOT EXISTS, both
// optional and in either order.
func (p *parser) newName() (name SchemaName, ifNotExists bool) {
	ifNotExists = p.keyword("IF", "NOT", "EXISTS")
	if !p.atKeyword("ON") && !p.atKeyword("FOR") {
		p.expected = append(p.expected, "FOR", "ON")
		name = p.schemaName("a name")
	}
	return name, ifNotExists || p.keyword("IF", "NOT", "EXISTS")
}

// oldName reads a name with IF EXISTS before or after it.
func (p *parser) oldName(what string) (name SchemaName, ifExists bool) {
	ifExists = p.keyword("IF", "EXISTS")
	name = p.schemaName(what)
	return name, ifExists || p.keyword("IF", "EXISTS")
}

func (p *parser) targetName(edge bool) schema.Target {
	if edge {
		return schema.Target{Edge: true, Name: p.name("a relationship type")}
	}
	return schema.Target{Name: p.name("a label")}
}

// targetPattern reads (n:Label) or ()-[r:TYPE]-(), and returns the target and the variable.
func (p *parser) targetPattern() (target schema.Target, variable string) {
	p.expectSymbol("(")
	edge, closer := p.symbol(")"), ")"
	if edge {
		p.symbol("<")
		p.symbol("-")
		p.expectSymbol("[")
		closer = "]"
	}
	variable = p.name("a variable")
	p.expectSymbol(":")
	target = p.targetName(edge)
	if p.atSymbol("|") || p.atSymbol(":") {
		p.fail("an index or constraint is on one label or type. Create one for each")
	}
	p.expectSymbol(closer)
	if edge {
		p.expectSymbol("-")
		p.symbol(">")
		p.expectSymbol("(")
		p.expectSymbol(")")
	}
	return target, variable
}

// propertyPath reads key.key..., after the variable and a dot unless variable is empty.
func (p *parser) propertyPath(variable string) schema.Path {
	at := p.source().At
	if variable != "" {
		if name := p.name("the variable " + Quote(variable)); name != variable {
			p.failWith(status.UndefinedVariable, at, "the variable `%s` is not defined. Write the property as %s.key", name, Quote(variable))
		}
		p.expectSymbol(".")
	}
	path := schema.Path{p.name("a property")}
	for p.symbol(".") {
		path = append(path, p.name("a property"))
	}
	return path
}

// propertyPaths reads a list of paths between two brackets.
func (p *parser) propertyPaths(variable, opener, closer string) []schema.Path {
	p.expectSymbol(opener)
	paths := commaList(p, func() schema.Path { return p.propertyPath(variable) })
	p.expectSymbol(closer)
	return paths
}

func (p *parser) schemaOptions() Expr {
	if !p.keyword("OPTIONS") {
		return nil
	}
	return p.mapOrParameter()
}
