package syntax

import (
	"slices"

	"github.com/settdb/sett/cypher/schema"
)

func (p *parser) createConstraint(at Source) SchemaCommand {
	c := &CreateConstraint{Source: at}
	c.Name, c.IfNotExists = p.newName()
	var older bool
	if c.Rule, older = p.constraintRule(); older {
		p.deprecated(at.At, "CREATE CONSTRAINT ON ... ASSERT", "CREATE CONSTRAINT name IF NOT EXISTS FOR ... REQUIRE")
		c.IfNotExists = c.IfNotExists || c.Name == SchemaName{} // the older form may be repeated
	}
	c.Options = p.schemaOptions()
	return c
}

func (p *parser) dropConstraint(at Source) SchemaCommand {
	c := &DropConstraint{Source: at}
	if p.atKeyword("ON") {
		p.deprecated(at.At, "DROP CONSTRAINT ON ... ASSERT", "DROP CONSTRAINT name")
		c.Rule, _ = p.constraintRule()
	} else {
		c.Name, c.IfExists = p.oldName("the name of a constraint")
	}
	return c
}

// constraintRule reads FOR pattern REQUIRE ..., or the older ON pattern ASSERT ....
func (p *parser) constraintRule() (rule schema.Constraint, older bool) {
	older = p.expectOneOf("FOR", "ON") == "ON"
	var variable string
	rule.Target, variable = p.targetPattern()
	older = p.expectOneOf("REQUIRE", "ASSERT") == "ASSERT" || older

	at := p.source().At
	var paths []schema.Path
	exists := p.isSymbol(1, "(") && p.keyword("exists")
	if p.atSymbol("(") {
		paths = p.propertyPaths(variable, "(", ")")
	} else {
		paths = []schema.Path{p.propertyPath(variable)}
	}
	for _, path := range paths {
		if len(path) > 1 {
			p.failAt(at, "a constraint is on whole properties, not on `%s`. CREATE UNIQUE INDEX takes a path", path)
		}
		if slices.Contains(rule.Properties, path[0]) {
			p.failAt(at, "the constraint lists the property `%s` twice. List it once", path)
		}
		rule.Properties = append(rule.Properties, path[0])
	}
	rule.Required = true
	if !exists {
		rule.Unique, rule.Required = p.requirement(rule.Target)
	}
	return rule, older || exists
}

// requirement reads IS UNIQUE, IS KEY or IS NOT NULL.
func (p *parser) requirement(target schema.Target) (unique, required bool) {
	if p.atSymbol(":") || p.atSymbol("::") || p.atKeyword("IS", "TYPED") || p.atKeyword("IS") && (p.isSymbol(1, ":") || p.isSymbol(1, "::")) {
		p.fail("a property's type is declared in its node or edge type, as in CREATE %s WITH (key: STRING) SCHEMA VALIDATED", typeOf(target))
	}
	p.expectKeyword("IS")
	if p.keyword("NOT", "NULL") {
		return false, true
	}
	if !target.Edge {
		p.keyword("NODE")
	} else if !p.keyword("RELATIONSHIP") {
		p.keyword("REL")
	}
	return true, p.expectOneOf("UNIQUE", "KEY") == "KEY"
}
