package syntax

// update reads the next clause if it is one that writes.
func (p *parser) update(at Source) Clause {
	if c := p.reshaping(at); c != nil {
		return c
	}
	switch {
	case p.keyword("CREATE"):
		if p.atKeyword("UNIQUE") && !p.isSymbol(1, "=") {
			p.failAt(at.At, "CREATE UNIQUE has been removed. Write MERGE")
		}
		return &Create{at, commaList(p, p.pattern)}
	case p.keyword("MERGE"):
		return p.merge(at)
	case p.keyword("SET"):
		c := &Set{Source: at, Items: commaList(p, p.assignment)}
		c.SkipViolations = p.keyword("ON", "VIOLATION", "SKIP")
		return c
	case p.keyword("REMOVE"):
		return &Set{Source: at, Remove: true, Items: commaList(p, p.removal)}
	case p.keyword("DETACH"):
		p.expectOneOf("DELETE", "DOCUMENT")
		return &Delete{at, true, commaList(p, p.expression)}
	case p.keyword("DELETE") || p.atKeyword("NODETACH") && p.keyword("NODETACH", "DELETE"):
		return &Delete{at, false, commaList(p, p.expression)}
	case p.keyword("FOREACH"):
		return p.foreach(at)
	default:
		return nil
	}
}

func (p *parser) merge(at Source) Clause {
	c := &Merge{Source: at}
	if !p.isSymbol(1, "=") && (p.atKeyword("ALL") || p.atKeyword("SAME")) {
		c.Mode = MergeMode(p.expectOneOf("ALL", "SAME"))
	}
	if c.Patterns = commaList(p, p.pattern); c.Mode == MergeRows && len(c.Patterns) > 1 {
		p.failAt(c.Patterns[1].At, "MERGE takes one pattern. Write a MERGE for each, or use MERGE ALL or MERGE SAME")
	}
	for p.keyword("ON") {
		actions := &c.OnMatch
		if p.expectOneOf("CREATE", "MATCH") == "CREATE" {
			actions = &c.OnCreate
		}
		p.expectKeyword("SET")
		*actions = append(*actions, commaList(p, p.assignment)...)
	}
	return c
}

// target reads what SET or REMOVE changes. If that is labels, the assignment is complete.
func (p *parser) target(labelOp, propertyOp AssignOp) *Assignment {
	a := &Assignment{Source: p.source(), Op: propertyOp}
	a.Target = p.sibling(func() Expr { return p.postfix(a.Source, p.atom()) })
	if p.atKeyword("IS") {
		p.advance(1)
		a.Target = &HasLabels{a.Source, a.Target, p.labelDisjunction()}
	}
	if labels, ok := a.Target.(*HasLabels); ok {
		a.Op = labelOp
		a.Target = labels.Subject
		a.Labels = labels.Labels
	}
	return a
}

func isProperty(e Expr) bool {
	switch e.(type) {
	case *Property, *Subscript:
		return true
	default:
		return false
	}
}

func (p *parser) assignment() *Assignment {
	if edit := p.documentEdit(); edit != nil {
		return edit
	}
	a := p.target(AddLabels, SetProperty)
	switch {
	case a.Op == AddLabels:
		return a
	case p.symbol("+="):
		a.Op = MergeProperties
	case !p.symbol("="):
		p.unexpected()
	case !isProperty(a.Target):
		a.Op = ReplaceProperties
	}
	a.Value = p.expression()
	return a
}

func (p *parser) removal() *Assignment {
	a := p.target(RemoveLabels, RemoveProperty)
	if a.Op == RemoveProperty && !isProperty(a.Target) {
		p.failAt(a.At, "REMOVE takes a property, as in n.name, or labels, as in n:Label. To remove a node, use DELETE")
	}
	return a
}

func (p *parser) foreach(at Source) Clause {
	defer p.nest()()
	p.expectSymbol("(")
	c := &Foreach{Source: at, Var: p.variable()}
	p.expectKeyword("IN")
	c.List = p.expression()
	p.expectSymbol("|")
	c.Body = p.clauseList()
	p.expectSymbol(")")
	return c
}
