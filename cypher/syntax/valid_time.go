package syntax

// asOfClauses reads AS OF TIMESTAMP and AS OF VALID_TIME, each at most once and in either order.
func (p *parser) asOfClauses() {
	for {
		switch s := p.stmt; {
		case s.AsOf == nil && p.keyword("AS", "OF", "TIMESTAMP"):
			s.AsOf = p.asOf("AS OF TIMESTAMP")
		case s.ValidTime == nil && p.keyword("AS", "OF", "VALID_TIME"):
			s.ValidTime = p.validTime()
		default:
			return
		}
	}
}

func (p *parser) atAsOf() bool {
	return p.atKeyword("AS", "OF", "TIMESTAMP") || p.atKeyword("AS", "OF", "VALID_TIME")
}

func (p *parser) validTime() Expr {
	if (p.atKeyword("now") || p.atKeyword("datetime")) && p.isSymbol(1, "(") && p.isSymbol(2, ")") {
		return p.expression()
	}
	return p.asOf("AS OF VALID_TIME")
}

// typeKind reads TEMPORAL and DISCRIMINATED BY (key), which can stand before or after the rest of a type.
func (p *parser) typeKind(c *CreateType) {
	for t := &c.Type; ; {
		switch {
		case !t.Temporal && p.keyword("TEMPORAL"):
			t.Temporal = true
		case t.Discriminator == "" && p.keyword("DISCRIMINATED"):
			p.expectKeyword("BY")
			p.expectSymbol("(")
			t.Discriminator = p.name("a property")
			if p.atSymbol(",") {
				p.fail("a type is discriminated by one property. To use several values, put them in a LIST")
			}
			p.expectSymbol(")")
		default:
			return
		}
	}
}
