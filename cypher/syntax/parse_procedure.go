package syntax

import "strings"

func (p *parser) callClause(at Source, optional bool) Clause {
	if p.atSymbol("{") || p.atSymbol("(") {
		return p.callSubquery(at, optional)
	}
	c := &CallProcedure{Source: at, Optional: optional, Name: p.dottedName("the name of a procedure")}
	if c.Implicit = !p.symbol("("); !c.Implicit {
		c.Args = p.arguments()
	}
	if !p.keyword("YIELD") {
		return c
	}
	if c.YieldAll = p.symbol("*"); !c.YieldAll {
		c.Yield = commaList(p, func() *Yield {
			y := &Yield{Var: p.variable()}
			y.Column = y.Var.Name
			if !p.atKeyword("AS", "OF", "TIMESTAMP") && p.keyword("AS") {
				y.Var = p.variable()
			}
			return y
		})
	}
	c.Where = p.where()
	return c
}

func (p *parser) callSubquery(at Source, optional bool) Clause {
	c := &CallSubquery{Source: at, Optional: optional}
	if c.Scoped = p.symbol("("); c.Scoped {
		if c.ImportAll = p.symbol("*"); !c.ImportAll && !p.atSymbol(")") {
			c.Imports = commaList(p, p.variable)
		}
		p.expectSymbol(")")
	}
	p.expectSymbol("{")
	c.Query = p.query()
	p.expectSymbol("}")
	if p.keyword("IN") {
		c.Batches = p.batches()
	}
	return c
}

func (p *parser) batches() *Batches {
	if p.atKeyword("CONCURRENT") || p.isKeyword(1, "CONCURRENT") {
		p.fail("batches run one after another. Write IN TRANSACTIONS without CONCURRENT")
	}
	p.expectKeyword("TRANSACTIONS")
	b := &Batches{}
	for {
		switch {
		case b.Rows == nil && p.keyword("OF"):
			b.Rows = p.expression()
			p.expectOneOf("ROWS", "ROW")
		case b.OnError == "" && p.keyword("ON", "ERROR"):
			b.OnError = ErrorAction(p.expectOneOf(string(Continue), string(Break), string(Fail)))
		case b.Status == nil && p.keyword("REPORT", "STATUS", "AS"):
			b.Status = p.variable()
		default:
			if b.OnError == "" {
				b.OnError = Fail
			}
			return b
		}
	}
}

// listings maps what can follow SHOW to the filters that can come between.
var listings = []struct {
	plural, singular string
	filters          []string
}{
	{"FUNCTIONS", "FUNCTION", []string{"BUILT IN", "USER DEFINED"}},
	{"PROCEDURES", "PROCEDURE", nil},
	{"INDEXES", "INDEX", []string{"RANGE", "BTREE", "TEXT", "FULLTEXT", "VECTOR", "ENCRYPTED", "POINT", "LOOKUP"}},
	{"CONSTRAINTS", "CONSTRAINT", []string{"UNIQUE", "UNIQUENESS", "EXIST", "EXISTENCE", "KEY", "NODE KEY"}},
	{"NODE TYPES", "NODE TYPE", nil},
	{"EDGE TYPES", "EDGE TYPE", nil},
	{"TRIGGER FAILURES", "TRIGGER FAILURE", nil},
	{"TRIGGERS", "TRIGGER", nil},
	{"BLOBS", "BLOB", nil},
	{"TRANSACTIONS", "TRANSACTION", nil},
	{"USERS", "USERS", nil},
	{"CURRENT USER", "CURRENT USER", nil},
	{"ROLES", "ROLE", nil},
}

func (p *parser) show() Clause {
	c := &Show{Source: p.source()}
	if p.expectOneOf("SHOW", "TERMINATE") == "TERMINATE" {
		p.expectOneOf("TRANSACTIONS", "TRANSACTION")
		c.Command, c.IDs = "TERMINATE TRANSACTIONS", commaList(p, p.expression)
	} else {
		c.Command, c.Filter = p.listing()
	}
	if c.Command == "SHOW TRANSACTIONS" && (p.peek(0).kind == stringToken || p.atSymbol("$") || p.atSymbol("[")) {
		c.IDs = commaList(p, p.expression)
	}
	at := p.source()
	if p.keyword("YIELD") {
		c.Yield = p.projection(at)
		c.Yield.Where = p.where()
	} else {
		c.Where = p.where()
	}
	return c
}

func (p *parser) listing() (command, filter string) {
	if p.atKeyword("ALL") {
		p.advance(1)
	}
	for _, l := range listings {
		for _, filter := range append([]string{""}, l.filters...) {
			for _, noun := range []string{l.plural, l.singular} {
				if words := strings.Fields(filter + " " + noun); p.atKeyword(words...) {
					p.advance(len(words))
					return "SHOW " + l.plural, filter
				}
			}
		}
		p.expected = append(p.expected, l.plural)
	}
	p.unexpected()
	return "", ""
}
