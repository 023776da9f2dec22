package syntax

import "strings"

// reshaping reads the next clause if it is UPSERT MATCH, MERGE NODES, DETACH DOCUMENT or ATTACH.
func (p *parser) reshaping(at Source) Clause {
	switch {
	case p.atKeyword("UPSERT"):
		p.advance(1)
		return p.upsert(at)
	case p.atKeyword("MERGE", "NODES") && !p.isSymbol(2, "="):
		p.advance(2)
		return p.mergeNodes(at)
	case p.atKeyword("DETACH", "DOCUMENT"):
		p.advance(2)
		return p.detachDocument(at)
	case p.atKeyword("ATTACH"):
		p.advance(1)
		return p.attach(at)
	default:
		return nil
	}
}

func (p *parser) upsert(at Source) Clause {
	p.expectKeyword("MATCH")
	c := &Upsert{Source: at, Match: p.matchBody(at)}
	for p.keyword("ON") {
		branch, other := &c.OnMatch, "REMOVE"
		if p.expectOneOf("MATCH", "CREATE") == "CREATE" {
			branch, other = &c.OnCreate, "CREATE"
		}
		if !p.atKeyword("SET") && !p.atKeyword(other) {
			p.expectOneOf("SET", other)
		}
		*branch = append(*branch, p.update(p.source()))
	}
	if c.OnMatch == nil && c.OnCreate == nil {
		p.fail("UPSERT MATCH needs ON MATCH SET ..., ON CREATE CREATE ..., or both")
	}
	return c
}

// phrase takes one of several options, each of one or more words.
func phrase[T ~string](p *parser, options ...T) T {
	for _, option := range options {
		if p.keyword(strings.Fields(string(option))...) {
			return option
		}
	}
	p.unexpected()
	return ""
}

func (p *parser) mergeNodes(at Source) Clause {
	c := &MergeNodes{Source: at, Nodes: make([]*Variable, 2)}
	p.expectSymbol("(")
	c.Nodes[0] = p.variable()
	p.expectSymbol(",")
	c.Nodes[1] = p.variable()
	p.expectSymbol(")")
	p.expectKeyword("INTO")
	c.Into = p.variable()
	for more := true; more; {
		switch {
		case c.OnConflict == "" && p.keyword("ON", "CONFLICT"):
			if c.OnConflict = phrase(p, KeepFirst, KeepLast, Coalesce, ResolveBySet); c.OnConflict == ResolveBySet {
				c.Resolve = commaList(p, p.assignment)
			}
		case c.Duplicates == "" && p.keyword("ON", "DUPLICATE"):
			c.Duplicates = phrase(p, KeepBoth, Combine, KeepTarget)
		default:
			more = p.transfer(&c.Transfer)
		}
	}
	if c.Duplicates != "" && c.Transfer == nil {
		p.failAt(at.At, "ON DUPLICATE is about relationships that are moved, and none are. Add TRANSFER EDGES FROM ... TO ...")
	}
	if c.OnConflict == "" {
		c.OnConflict = KeepFirst
	}
	if c.Duplicates == "" {
		c.Duplicates = KeepBoth
	}
	return c
}

// transfer reads TRANSFER EDGES into *slot, if it is there and that is empty.
func (p *parser) transfer(slot **Transfer) bool {
	t := &Transfer{Source: p.source()}
	if *slot != nil || !p.keyword("TRANSFER") {
		return false
	}
	p.expectKeyword("EDGES")
	p.expectOneOf("FROM", "ON")
	t.From = p.variable()
	p.expectKeyword("TO")
	t.To = p.variable()
	t.Where, *slot = p.where(), t
	return true
}

// documentPath reads a variable and one or more keys.
func (p *parser) documentPath() Expr {
	at := p.source()
	var path Expr = p.variable()
	for p.symbol(".") {
		defer p.nest()()
		path = &Property{Source: at, Subject: path, Key: p.name("a property")}
	}
	if !isProperty(path) {
		p.unexpected()
	}
	return path
}

func (p *parser) detachDocument(at Source) Clause {
	c := &DetachDocument{Source: at, Path: p.documentPath()}
	p.expectKeyword("AS")
	c.Pattern = p.pattern()
	p.transfer(&c.Transfer)
	return c
}

func (p *parser) attach(at Source) Clause {
	if !p.isSymbol(1, "=") {
		p.keyword("DOCUMENT")
	}
	c := &Attach{Source: at, Match: &Match{Source: at, Patterns: []*Pattern{p.pattern()}, Where: p.where()}}
	p.expectKeyword("INTO")
	c.Path = p.documentPath()
	for more := true; more; {
		switch {
		case !c.Replace && p.keyword("ON", "CONFLICT", "REPLACE"):
			c.Replace = true
		case !c.FailOnRemaining && p.keyword("ON", "REMAINING", "FAIL"):
			c.FailOnRemaining = true
		default:
			more = p.transfer(&c.Transfer)
		}
	}
	return c
}

// documentEdit reads an item of SET such as doc_push(n.tags, 'new'), if one is there.
func (p *parser) documentEdit() *Assignment {
	a := &Assignment{Source: p.source(), Op: SetProperty, Edit: DocumentEditNamed(p.textOf(p.peek(0)))}
	if a.Edit == "" || !p.isSymbol(1, "(") {
		return nil
	}
	p.advance(2)
	if a.Target = p.expression(); !isProperty(a.Target) {
		p.failAt(a.Target.Pos(), "%s changes a property or a part of one, as in %[1]s(n.path, value)", a.Edit)
	}
	p.expectSymbol(",")
	a.Value = p.expression()
	p.expectSymbol(")")
	return a
}
