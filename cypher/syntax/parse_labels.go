package syntax

// labels reads a label or type expression, from its colon.
func (p *parser) labels() *Labels {
	p.advance(1)
	first := p.labelDisjunction()
	if !p.atSymbol(":") {
		return first
	}
	all := &Labels{Source: first.Source, Op: LabelAnd, Terms: []*Labels{first}}
	for p.atSymbol(":") {
		p.advance(1)
		all.Terms = append(all.Terms, p.labelDisjunction())
	}
	for _, term := range all.Terms {
		if term.Op != LabelName && term.Dynamic == nil {
			p.failAt(term.At, "colons between labels cannot be mixed with |, &, ! or %%. Write & in place of the later colons")
		}
	}
	return all
}

func (p *parser) labelDisjunction() *Labels {
	defer p.nest()()
	return p.labelJoin(LabelOr, "|", func() *Labels { return p.labelJoin(LabelAnd, "&", p.labelFactor) })
}

func (p *parser) labelJoin(op LabelOp, symbol string, term func() *Labels) *Labels {
	joined := &Labels{Source: p.source(), Op: op}
	joined.Terms = []*Labels{term()}
	for p.atSymbol(symbol) && p.index != p.bar {
		p.advance(1)
		if op == LabelOr && p.atSymbol(":") {
			p.deprecated(p.source().At, "A colon after | between types", "[:A|B]")
			p.advance(1)
		}
		joined.Terms = append(joined.Terms, term())
	}
	if len(joined.Terms) == 1 {
		return joined.Terms[0]
	}
	return joined
}

func (p *parser) labelFactor() *Labels {
	l := &Labels{Source: p.source()}
	switch {
	case p.atSymbol("!"):
		defer p.nest()()
		p.advance(1)
		l.Op, l.Terms = LabelNot, []*Labels{p.labelFactor()}
	case p.atSymbol("%"):
		p.advance(1)
		l.Op = LabelWildcard
	case p.atSymbol("("):
		p.advance(1)
		l = p.labelDisjunction()
		p.expectSymbol(")")
	case p.atSymbol("$"):
		if p.isName(1) && !p.isSymbol(2, "(") {
			p.fail("a parameter cannot be a label or type by itself. Write $(%s)", "$"+p.textOf(p.peek(1)))
		}
		p.advance(1)
		l.Op = LabelsAll
		if !p.keyword("all") && p.keyword("any") {
			l.Op = LabelsAny
		}
		p.expectSymbol("(")
		l.Dynamic = p.expression()
		p.expectSymbol(")")
	default:
		l.Name = p.name("a label or type")
	}
	return l
}
