package syntax

import (
	"slices"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
)

// indexKind reads the word before INDEX, if there is one, and INDEX.
func (p *parser) indexKind() (word string, kind schema.IndexKind) {
	kinds := []struct {
		word string
		kind schema.IndexKind
	}{
		{"TEXT", schema.Text}, {"FULLTEXT", schema.Text}, {"VECTOR", schema.Vector},
		{"RANGE", schema.BTree}, {"BTREE", schema.BTree}, {"POINT", schema.BTree}, {"ENCRYPTED", schema.BTree},
	}
	for _, k := range kinds {
		if p.keyword(k.word, "INDEX") {
			return k.word, k.kind
		}
	}
	p.expectKeyword("INDEX")
	return "", ""
}

func (p *parser) createIndex(at Source) SchemaCommand {
	c := &CreateIndex{Source: at, Unique: p.keyword("UNIQUE"), Sparse: p.keyword("SPARSE")}
	c.Unique = c.Unique || p.keyword("UNIQUE")
	word, kind := p.indexKind()
	c.Kind = kind
	if kind == "" {
		c.Kind = schema.BTree
	}
	c.Name, c.IfNotExists = p.newName()

	variable, settings := "", &Map{Source: at}
	if p.expectOneOf("FOR", "ON") == "FOR" {
		c.Target, variable = p.targetPattern()
		c.Properties = p.indexedProperties(variable)
		if word == "TEXT" { // Neo4j's serves the string predicates, and is no search index
			c.Kind, c.Sparse = schema.BTree, true
		}
	} else {
		c.Target = p.indexTarget()
		if c.Kind == schema.Text && p.atSymbol("{") {
			c.Properties = p.analyzedProperties(settings)
		} else {
			c.Properties = p.propertyPaths("", "(", ")")
		}
		if word == "" && c.Name == (SchemaName{}) && !c.Unique && !c.Sparse && !c.IfNotExists && !c.Target.Edge {
			p.deprecated(at.At, "CREATE INDEX ON :Label(key)", "CREATE INDEX name IF NOT EXISTS FOR (n:Label) ON (n.key)")
			c.IfNotExists = true // the older form may be repeated
		}
	}
	c.Sparse, c.Encrypted = c.Sparse || word == "POINT", word == "ENCRYPTED"
	if (c.Kind != schema.BTree || c.Encrypted) && (c.Unique || c.Sparse) {
		p.failAt(at.At, "only a B-tree index can be UNIQUE or SPARSE")
	}
	if c.Kind == schema.Text {
		p.languages(settings)
	}
	if c.Kind == schema.BTree && !c.Encrypted && p.keyword("WHERE") {
		for _, term := range Conjuncts(p.expression()) {
			c.Where = append(c.Where, p.indexConditions(term, variable)...)
		}
	}
	c.Options = p.withSettings(p.schemaOptions(), settings)
	return c
}

// indexTarget reads :Label, Label or [:TYPE].
func (p *parser) indexTarget() schema.Target {
	edge := p.symbol("[")
	p.symbol(":")
	target := p.targetName(edge)
	if edge {
		p.expectSymbol("]")
	}
	return target
}

// indexedProperties reads ON (n.a, n.b), ON EACH [n.a, n.b] or ON n.a.
func (p *parser) indexedProperties(variable string) []schema.Path {
	p.expectKeyword("ON")
	switch {
	case p.isSymbol(1, "[") && p.keyword("EACH"):
		return p.propertyPaths(variable, "[", "]")
	case p.atSymbol("("):
		return p.propertyPaths(variable, "(", ")")
	default:
		p.expected = append(p.expected, "(", "EACH")
		return []schema.Path{p.propertyPath(variable)}
	}
}

func (m *Map) add(key string, v Expr) { m.Keys, m.Values = append(m.Keys, key), append(m.Values, v) }

// analyzedProperties reads {title: {analyzer: "english"}, body: {}}.
func (p *parser) analyzedProperties(settings *Map) []schema.Path {
	analyzers := &Map{Source: p.source()}
	p.expectSymbol("{")
	paths := commaList(p, func() schema.Path {
		path := p.propertyPath("")
		if p.symbol(":") {
			p.expectSymbol("{")
			if p.keyword("analyzer") {
				p.expectSymbol(":")
				analyzers.add(path.String(), p.stringOrParameter())
			}
			p.expectSymbol("}")
		}
		return path
	})
	p.expectSymbol("}")
	if len(analyzers.Keys) > 0 {
		settings.add("analyzers", analyzers)
	}
	return paths
}

func (p *parser) stringOrParameter() Expr {
	if p.atSymbol("$") {
		return p.parameter()
	}
	return &Literal{p.source(), value.String(p.stringLiteral())}
}

func (p *parser) languages(settings *Map) {
	for {
		switch {
		case !slices.Contains(settings.Keys, "language_override") && p.keyword("LANGUAGE", "OVERRIDE"):
			settings.add("language_override", p.stringOrParameter())
		case !slices.Contains(settings.Keys, "language") && (p.keyword("DEFAULT", "LANGUAGE") || p.keyword("LANGUAGE")):
			settings.add("language", p.stringOrParameter())
		default:
			return
		}
	}
}

// withSettings adds to OPTIONS what was given by clauses of its own.
func (p *parser) withSettings(options Expr, settings *Map) Expr {
	if len(settings.Keys) == 0 {
		return options
	}
	if options == nil {
		return settings
	}
	given, ok := options.(*Map)
	if !ok {
		p.failAt(options.Pos(), "when OPTIONS is a parameter, put the languages in it too, as language, language_override and analyzers")
	}
	for i, key := range given.Keys {
		if slices.Contains(settings.Keys, key) {
			p.failAt(given.Values[i].Pos(), "the option `%s` is set by a clause as well. Give it once", key)
		}
		settings.add(key, given.Values[i])
	}
	return settings
}

// indexConditions takes one term of a partial index's WHERE apart.
func (p *parser) indexConditions(term Expr, variable string) []IndexCondition {
	isTruth := func(path schema.Path, truth bool) []IndexCondition {
		return []IndexCondition{{path, schema.Equal, &Literal{Source{term.Pos()}, value.Bool(truth)}}}
	}
	if path := pathOf(term, variable); path != nil {
		return isTruth(path, true)
	}
	switch e := term.(type) {
	case *Unary:
		switch path := pathOf(e.Operand, variable); {
		case path == nil:
		case e.Op == Not:
			return isTruth(path, false)
		case e.Op == IsNull || e.Op == IsNotNull:
			return []IndexCondition{{Property: path, Operator: schema.Operator(e.Op)}}
		}
	case *Chain:
		var all []IndexCondition
		for i, op := range e.Ops {
			all = append(all, p.indexConditions(&Binary{e.Source, op, e.Terms[i], e.Terms[i+1]}, variable)...)
		}
		return all
	case *Binary:
		mirror, compares := mirrored[e.Op]
		left, right := pathOf(e.Left, variable), pathOf(e.Right, variable)
		if left != nil && right == nil && (compares || e.Op == In || e.Op == StartsWith) {
			return []IndexCondition{{left, schema.Operator(e.Op), e.Right}}
		}
		if left == nil && right != nil && compares {
			return []IndexCondition{{right, mirror, e.Left}}
		}
	}
	example := "active"
	if variable != "" {
		example = Quote(variable) + ".active"
	}
	p.failAt(term.Pos(), "the WHERE of an index joins with AND conditions that compare a property with a constant, such as %s = true. "+
		"The operators are =, <>, <, <=, >, >=, IN, STARTS WITH, IS NULL and IS NOT NULL", example)
	return nil
}

var mirrored = map[Operator]schema.Operator{
	Equal: schema.Equal, NotEqual: schema.NotEqual,
	Less: schema.Greater, LessOrEqual: schema.GreaterOrEqual, Greater: schema.Less, GreaterOrEqual: schema.LessOrEqual,
}

// pathOf returns the property that e names, or nil. With no variable, a bare name is a property.
func pathOf(e Expr, variable string) schema.Path {
	switch e := e.(type) {
	case *Variable:
		if variable == "" {
			return schema.Path{e.Name}
		}
	case *Property:
		if v, ok := e.Subject.(*Variable); ok && v.Name == variable {
			return schema.Path{e.Key}
		}
		if path := pathOf(e.Subject, variable); path != nil {
			return append(path, e.Key)
		}
	}
	return nil
}

func (p *parser) dropIndex(at Source) SchemaCommand {
	c := &DropIndex{Source: at}
	word, kind := p.indexKind()
	c.Kind, c.Encrypted = kind, word == "ENCRYPTED"
	if c.Kind != "" || !p.keyword("ON") {
		c.Name, c.IfExists = p.oldName("the name of an index")
		return c
	}
	p.deprecated(at.At, "DROP INDEX ON :Label(key)", "DROP INDEX name")
	c.Target = p.indexTarget()
	c.Properties = p.propertyPaths("", "(", ")")
	return c
}
