package syntax

import (
	"strings"
	"unicode/utf8"

	"github.com/settdb/sett/cypher/status"
)

// maxClauses bounds the depth of a plan, over which the planner and executor recurse.
const maxClauses = 50_000

func (p *parser) query() *Query {
	defer p.nest()()
	q := &Query{Parts: [][]Clause{p.clauseList()}}
	for at := p.source(); p.keyword("UNION"); at = p.source() {
		all := p.keyword("ALL")
		if !all {
			p.keyword("DISTINCT")
		}
		if len(q.Parts) > 1 && all != q.All {
			p.failWith(status.InvalidClauseComposition, at.At, "UNION and UNION ALL cannot be mixed. Put one of them in CALL { ... }")
		}
		q.All, q.Parts = all, append(q.Parts, p.clauseList())
	}
	return q
}

func (p *parser) clauseList() []Clause {
	var clauses []Clause
	for {
		c := p.clause()
		if c == nil && len(clauses) == 0 {
			p.unexpected()
		}
		if c == nil {
			return clauses
		}
		p.clauses++
		if p.clauses > maxClauses {
			status.Abort(status.Errorf(status.LimitExceeded,
				"a statement can have %d clauses. Pass the data as a parameter and UNWIND it", maxClauses).At(c.Pos()))
		}
		clauses = append(clauses, c)
		projection, isProjection := c.(*Projection)
		if _, isFinish := c.(*Finish); isFinish || isProjection && projection.Return {
			return clauses
		}
	}
}

// clause reads the next clause, if there is one.
func (p *parser) clause() Clause {
	at := p.source()
	switch {
	case p.keyword("MATCH"):
		return p.matchBody(at)
	case p.keyword("OPTIONAL"):
		if p.expectOneOf("MATCH", "CALL") == "CALL" {
			return p.callClause(at, true)
		}
		m := p.matchBody(at)
		m.Optional = true
		return m
	case p.keyword("WITH"):
		with := p.projection(at)
		with.Where = p.where()
		return with
	case p.keyword("RETURN"):
		ret := p.projection(at)
		ret.Return = true
		return ret
	case p.keyword("UNWIND"):
		list := p.expression()
		p.expectKeyword("AS")
		return &Unwind{at, list, p.variable()}
	case p.keyword("CALL"):
		return p.callClause(at, false)
	case p.keyword("LOAD"):
		return p.loadCSV(at)
	case p.keyword("FINISH"):
		return &Finish{at}
	case p.atKeyword("ORDER", "BY") || p.atKeyword("SKIP") || p.atKeyword("OFFSET") || p.atKeyword("LIMIT"):
		with := &Projection{Source: at, Star: true}
		p.ordering(with)
		return with
	case p.atKeyword("SHOW") || p.atKeyword("TERMINATE"):
		return p.show()
	case p.atKeyword("START") && p.isSymbol(2, "="):
		p.fail("START has been removed. Write MATCH (n) WHERE id(n) = ..., or match on an indexed property")
	}
	return p.update(at)
}

func (p *parser) where() Expr {
	if !p.keyword("WHERE") {
		return nil
	}
	return p.expression()
}

func (p *parser) matchBody(at Source) *Match {
	m := &Match{Source: at, Patterns: commaList(p, p.pattern)}
	for p.atKeyword("USING") {
		m.Hints = append(m.Hints, p.hint())
	}
	m.Where = p.where()
	return m
}

func (p *parser) hint() *Hint {
	h := &Hint{Source: p.source(), Kind: IndexHint}
	p.advance(1)
	switch p.expectOneOf("INDEX", "SCAN", "JOIN", "RANGE", "TEXT") {
	case "JOIN":
		p.expectKeyword("ON")
		h.Kind, h.Vars = JoinHint, commaList(p, p.variable)
		return h
	case "SCAN":
		h.Kind = ScanHint
	case "RANGE", "TEXT":
		p.expectKeyword("INDEX")
	}
	if h.Kind == IndexHint && p.isName(1) && p.keyword("SEEK") {
		h.Kind = SeekHint
	}
	h.Vars = []*Variable{p.variable()}
	p.expectSymbol(":")
	h.Label = p.name("a label or type")
	if h.Kind != ScanHint {
		p.expectSymbol("(")
		h.Properties = commaList(p, func() string { return p.dottedName("a property") })
		p.expectSymbol(")")
	}
	return h
}

func (p *parser) projection(at Source) *Projection {
	c := &Projection{Source: at}
	if p.atKeyword("DISTINCT") && (p.startsOperand(1) || p.isSymbol(1, "*")) {
		p.advance(1)
		c.Distinct = true
	}
	if c.Star = p.symbol("*"); !c.Star || p.symbol(",") {
		c.Items = commaList(p, p.item)
	}
	p.ordering(c)
	return c
}

func (p *parser) item() *Item {
	start := p.peek(0).start
	item := &Item{Expr: p.expression()}
	item.Text = p.text[start:p.tokens[p.index-1].end]
	if !p.atAsOf() && p.keyword("AS") {
		item.Var = p.variable()
	}
	return item
}

func (p *parser) ordering(c *Projection) {
	if p.keyword("ORDER") {
		p.expectKeyword("BY")
		c.OrderBy = commaList(p, func() *SortKey {
			key := &SortKey{Expr: p.expression()}
			if !p.keyword("ASC") && !p.keyword("ASCENDING") {
				key.Descending = p.keyword("DESC") || p.keyword("DESCENDING")
			}
			return key
		})
	}
	if p.keyword("SKIP") || p.keyword("OFFSET") {
		c.Skip = p.expression()
	}
	if p.keyword("LIMIT") {
		c.Limit = p.expression()
	}
}

func (p *parser) loadCSV(at Source) Clause {
	p.expectKeyword("CSV")
	c := &LoadCSV{Source: at, Headers: p.keyword("WITH", "HEADERS")}
	p.expectKeyword("FROM")
	c.URL = p.expression()
	p.expectKeyword("AS")
	c.Var = p.variable()
	if p.keyword("FIELDTERMINATOR") {
		at, s := p.source(), p.stringLiteral()
		if utf8.RuneCountInString(s) != 1 || strings.ContainsAny(s, "\"\r\n\x00") {
			p.failAt(at.At, "FIELDTERMINATOR must be one character, and not a quote or a line end")
		}
		c.Delimiter, _ = utf8.DecodeRuneInString(s)
	}
	return c
}
