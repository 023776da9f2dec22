package syntax

import (
	"strings"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
)

// typeKeywords reads NODE TYPE, EDGE TYPE or RELATIONSHIP TYPE, if one is there.
func (p *parser) typeKeywords() (edge, ok bool) {
	if p.keyword("NODE", "TYPE") {
		return false, true
	}
	edge = p.keyword("EDGE", "TYPE") || p.atKeyword("RELATIONSHIP") && p.keyword("RELATIONSHIP", "TYPE")
	return edge, edge
}

// impliedMode is the mode of a type that states none.
func impliedMode(t *schema.Type) schema.Mode {
	if len(t.Properties) == 0 {
		return schema.Flexible
	}
	return schema.Strict
}

func (p *parser) createType(at Source, edge bool) SchemaCommand {
	c := &CreateType{Source: at, IfNotExists: p.keyword("IF", "NOT", "EXISTS")}
	t := &c.Type
	t.Target = p.targetName(edge)
	c.IfNotExists = c.IfNotExists || p.keyword("IF", "NOT", "EXISTS")
	p.typeKind(c)
	if p.keyword("WITH") {
		p.expectSymbol("(")
		if !p.symbol(")") {
			t.Properties = commaList(p, p.declaration)
			p.expectSymbol(")")
		}
	}
	p.typeKind(c)
	t.Mode = impliedMode(t)
	if p.keyword("SCHEMA") {
		t.Mode = p.schemaMode()
	}
	p.typeKind(c)
	return c
}

func (p *parser) schemaMode() schema.Mode {
	return schema.Mode(p.expectOneOf(string(schema.Strict), string(schema.Validated), string(schema.Flexible)))
}

// declaration reads name: TYPE [NOT NULL]. The colon is optional.
func (p *parser) declaration() schema.Property {
	name := p.name("a property")
	p.symbol(":")
	return schema.Property{Name: name, Type: p.propertyType(), NotNull: p.keyword("NOT", "NULL")}
}

var propertyTypes = []schema.TypeName{
	schema.StringType, schema.IntType, schema.FloatType, schema.BoolType, schema.TimestampType, schema.DateType, schema.DurationType,
	schema.BlobType, schema.BinaryType, schema.GeoType, schema.MapType, schema.DocumentType, schema.ListType, schema.VectorType,
}

// typeSynonyms holds the names that Cypher has for the same types.
var typeSynonyms = map[string]schema.TypeName{
	"INTEGER": schema.IntType, "BOOLEAN": schema.BoolType, "DATETIME": schema.TimestampType, "POINT": schema.GeoType,
}

func (p *parser) propertyType() (t schema.PropertyType) {
	defer p.nest()()
	switch t.Name = p.propertyTypeName(); t.Name {
	case schema.ListType:
		if p.symbol("<") {
			at, item := p.source().At, p.propertyType()
			if item.Name == schema.MapType {
				p.failWith(status.InvalidPropertyType, at, "a property cannot be a list of maps. Declare a MAP or a DOCUMENT that holds the list")
			}
			t.Item = &item
			p.expectSymbol(">")
		}
	case schema.VectorType:
		if p.symbol("(") {
			at, n := p.source().At, p.unsigned()
			if n < 1 || n > 1<<30 {
				p.failAt(at, "a VECTOR cannot have %d dimensions", n)
			}
			t.Dimensions = int(n)
			p.expectSymbol(")")
		}
	default:
	}
	return t
}

func (p *parser) propertyTypeName() schema.TypeName {
	if name, ok := typeSynonyms[strings.ToUpper(p.textOf(p.peek(0)))]; ok {
		p.advance(1)
		return name
	}
	for _, name := range propertyTypes {
		if p.keyword(string(name)) {
			return name
		}
	}
	p.unexpected()
	return ""
}

func (p *parser) alter(at Source) SchemaCommand {
	p.refuseUnavailable()
	edge, ok := p.typeKeywords()
	if !ok {
		p.expectKeyword("LABEL")
	}
	target := p.targetName(edge)
	if p.keyword("SET", "SCHEMA") {
		return &SetSchemaMode{at, target, p.schemaMode()}
	}
	c := &AlterProperty{Source: at, Target: target}
	switch {
	case p.keyword("ADD", "PROPERTY"):
		c.Action, c.Tolerant = AddProperty, p.keyword("IF", "NOT", "EXISTS")
		c.Property = p.declaration()
	case p.keyword("DROP", "PROPERTY"):
		c.Action, c.Tolerant = DropProperty, p.keyword("IF", "EXISTS")
		c.Property.Name = p.name("a property")
		c.Tolerant = c.Tolerant || p.keyword("IF", "EXISTS")
	case p.keyword("RENAME", "PROPERTY"):
		c.Action, c.Property.Name = RenameProperty, p.name("a property")
		p.expectKeyword("TO")
		c.NewName = p.name("a new name")
	case p.keyword("ALTER", "PROPERTY"):
		c.Property.Name = p.name("a property")
		if p.keyword("SET", "TYPE") {
			c.Action, c.Property.Type = SetPropertyType, p.propertyType()
		} else {
			p.nullability(c)
		}
	default:
		p.nullability(c)
		if p.isName(1) && (p.atKeyword("ON") || p.atKeyword("PROPERTY")) {
			p.advance(1)
		}
		c.Property.Name = p.name("a property")
	}
	return c
}

func (p *parser) nullability(c *AlterProperty) {
	c.Action, c.Property.NotNull = SetNullability, p.keyword("SET", "NOT", "NULL")
	if !c.Property.NotNull && !p.keyword("DROP", "NOT", "NULL") {
		p.unexpected()
	}
}
