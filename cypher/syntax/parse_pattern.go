package syntax

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// isNode reports whether the parenthesis n places ahead could open a node pattern.
func (p *parser) isNode(n int) bool {
	if !p.isSymbol(n, "(") {
		return false
	}
	n++
	if p.isName(n) {
		if _, isConstant := constant(p.textOf(p.peek(n))); isConstant {
			return false
		}
		n++
		if p.isKeyword(n, "WHERE") || p.isKeyword(n, "IS") || p.isKeyword(n-1, "WHERE") || p.isKeyword(n-1, "IS") {
			return true
		}
	}
	return p.isSymbol(n, ")") || p.isSymbol(n, ":") || p.isSymbol(n, "{") || p.isSymbol(n, "$")
}

// isPattern reports whether a node, a relationship and another node begin n places ahead.
func (p *parser) isPattern(n int) bool {
	if !p.isNode(n) || p.past(n) == 0 {
		return false
	}
	if n = p.past(n); p.isSymbol(n, "<") {
		n++
	}
	if !p.isSymbol(n, "-") {
		return false
	}
	n++
	if p.isSymbol(n, "[") && p.past(n) > 0 {
		n = p.past(n)
	}
	if !p.isSymbol(n, "-") {
		return false
	}
	return p.isSymbol(n+1, ">") || p.isNode(n+1)
}

func (p *parser) atSelector() bool {
	return (p.atKeyword("ANY") || p.atKeyword("ALL") || p.atKeyword("SHORTEST")) && !p.isSymbol(1, "=")
}

func (p *parser) atShortestFunction() bool {
	return (p.atKeyword("shortestPath") || p.atKeyword("allShortestPaths")) && p.isSymbol(1, "(")
}

func (p *parser) pattern() *Pattern {
	pattern := &Pattern{Source: p.source()}
	if p.isName(0) && p.isSymbol(1, "=") {
		pattern.Var = p.variable()
		p.advance(1)
	}
	switch {
	case p.atShortestFunction():
		pattern.Selector.Kind = AllShortestPathsFunction
		if p.atKeyword("shortestPath") {
			pattern.Selector.Kind = ShortestPathFunction
		}
		p.advance(2)
		pattern.Elements = p.elements()
		p.expectSymbol(")")
		return pattern
	case p.atSelector():
		pattern.Selector = p.selector()
	}
	p.pathBody(pattern)
	return pattern
}

// pathBody reads the elements of a pattern, which may stand in parentheses of their own.
func (p *parser) pathBody(pattern *Pattern) {
	if !p.atGroup() || p.past(0) > 0 && p.isQuantifier(p.past(0)) {
		pattern.Elements = p.elements()
		return
	}
	defer p.nest()()
	p.advance(1)
	if p.isName(0) {
		if pattern.InnerVar != nil {
			p.fail("this path has a name already")
		}
		pattern.InnerVar = p.variable()
		p.advance(1)
	}
	p.pathBody(pattern)
	if where := p.where(); where != nil {
		pattern.Where = Conjoin(append(Conjuncts(pattern.Where), Conjuncts(where)...))
	}
	p.expectSymbol(")")
}

func (p *parser) selector() Selector {
	one := &Literal{p.source(), value.Int(1)}
	count := func() Expr {
		at := p.source()
		switch {
		case p.atSymbol("$"):
			return p.parameter()
		case p.peek(0).kind == numberToken:
			return &Literal{at, value.Int(p.unsigned())}
		default:
			return nil
		}
	}
	var s Selector
	switch {
	case p.keyword("ANY", "SHORTEST"):
		s = Selector{Shortest, one}
	case p.keyword("ALL", "SHORTEST"):
		s = Selector{ShortestGroups, one}
	case p.keyword("ALL"):
	case p.keyword("ANY"):
		s = Selector{AnyPaths, count()}
	default:
		p.advance(1)
		s = Selector{Shortest, count()}
		_ = p.keyword("PATH") || p.keyword("PATHS")
		if p.keyword("GROUP") || p.keyword("GROUPS") {
			s.Kind = ShortestGroups
		} else if s.Count == nil {
			p.missing("a number of paths")
		}
	}
	_ = p.keyword("PATH") || p.keyword("PATHS")
	if s.Kind != AllPaths && s.Count == nil {
		s.Count = one
	}
	return s
}

func (p *parser) atGroup() bool {
	return p.atSymbol("(") && (p.isSymbol(1, "(") || p.isName(1) && p.isSymbol(2, "="))
}

func (p *parser) atRelationship() bool {
	return p.atSymbol("-") || p.atSymbol("<") && p.isSymbol(1, "-")
}

// simplePattern reads the nodes and relationships of a pattern in an expression, where a comparison
// or a subtraction may follow.
func (p *parser) simplePattern() *Pattern {
	defer p.nest()()
	pattern := &Pattern{Source: p.source()}
	for p.isPattern(0) {
		pattern.Elements = append(pattern.Elements, p.node(), p.relationship())
	}
	pattern.Elements = append(pattern.Elements, p.node())
	return pattern
}

func (p *parser) elements() []Element {
	var elements []Element
	for afterNode := false; len(elements) == 0 || p.atSymbol("("); {
		if p.atGroup() {
			elements, afterNode = append(elements, p.group()), false
			if p.atRelationship() {
				p.fail("a relationship needs a node on each side. Put () between the quantified pattern and this one")
			}
			continue
		}
		if afterNode {
			p.fail("two node patterns cannot stand side by side. Join them with a relationship, or part them with a comma")
		}
		elements, afterNode = append(elements, p.node()), true
		for p.atRelationship() {
			elements = append(elements, p.relationship())
			if p.atGroup() {
				p.fail("a relationship needs a node on each side. Put () between it and this quantified pattern")
			}
			elements = append(elements, p.node())
		}
		if p.isQuantifier(0) && !p.atSymbol("{") || p.atSymbol("{") && p.peek(1).kind == numberToken {
			p.fail("a node cannot be quantified. Put the part that repeats, with a relationship, in parentheses")
		}
	}
	return elements
}

func (p *parser) group() *Group {
	defer p.nest()()
	g := &Group{Source: p.source()}
	p.advance(1)
	if p.isName(0) {
		p.fail("a path cannot be named inside a quantified pattern. Name the whole pattern")
	}
	g.Elements = p.elements()
	g.Where = p.where()
	p.expectSymbol(")")
	repeat := p.quantifier()
	if repeat == nil {
		p.missing("a quantifier such as + or {1,3}")
	}
	g.Repeat = *repeat
	return g
}

func (p *parser) node() *NodePattern {
	n := &NodePattern{Filler{Source: p.source()}}
	p.expectSymbol("(")
	p.fillerHead(&n.Filler)
	p.fillerTail(&n.Filler)
	p.expectSymbol(")")
	return n
}

func (p *parser) fillerHead(f *Filler) {
	keywordFirst := p.atKeyword("WHERE") && p.startsOperand(1) && !p.isKeyword(1, "WHERE") && !p.isSymbol(1, "{") ||
		p.atKeyword("IS") && p.isName(1) && !p.isKeyword(1, "IS") && !p.isKeyword(1, "WHERE")
	if p.isName(0) && !keywordFirst {
		f.Var = p.variable()
	} else {
		p.expected = append(p.expected, "a variable")
	}
	switch {
	case p.atSymbol(":"):
		f.Labels = p.labels()
	case p.atKeyword("IS"):
		p.advance(1)
		f.Labels = p.labelDisjunction()
	default:
		p.expected = append(p.expected, ":")
	}
}

func (p *parser) fillerTail(f *Filler) {
	if p.atSymbol("{") || p.atSymbol("$") {
		f.Properties = p.mapOrParameter()
	} else {
		p.expected = append(p.expected, "{")
	}
	f.Where = p.where()
}

func (p *parser) relationship() *RelPattern {
	r := &RelPattern{Filler: Filler{Source: p.source()}}
	if p.symbol("<") {
		r.Direction = graph.Incoming
	}
	p.expectSymbol("-")
	if p.symbol("[") {
		p.fillerHead(&r.Filler)
		r.Length = p.length()
		p.fillerTail(&r.Filler)
		p.expectSymbol("]")
	}
	p.expectSymbol("-")
	if p.symbol(">") {
		r.Direction |= graph.Outgoing
	}
	if r.Direction == 0 {
		r.Direction = graph.Both
	}
	if r.Repeat = p.quantifier(); r.Repeat != nil && r.Length != nil {
		p.failAt(r.Repeat.At, "a relationship cannot have both a variable length and a quantifier")
	}
	return r
}

// length reads *min..max, if it is there.
func (p *parser) length() *Bounds {
	b := &Bounds{p.source(), 1, Unbounded}
	if p.atSymbol("..") {
		p.failWith(status.InvalidRelationshipPattern, b.At, "a range of lengths begins with *, as in *1..3")
	}
	if !p.symbol("*") {
		return nil
	}
	if p.peek(0).kind == numberToken {
		b.Min = p.unsigned()
		b.Max = b.Min
	}
	if p.symbol("..") {
		b.Max = Unbounded
		if p.peek(0).kind == numberToken {
			b.Max = p.unsigned()
		}
	}
	if p.atSymbol("-") {
		p.failWith(status.InvalidRelationshipPattern, p.source().At, "a length cannot be negative")
	}
	return b
}

func (p *parser) isQuantifier(n int) bool {
	return p.isSymbol(n, "*") || p.isSymbol(n, "+") || p.isSymbol(n, "{")
}

// quantifier reads *, + or {min,max}, if one is there.
func (p *parser) quantifier() *Bounds {
	if !p.isQuantifier(0) {
		return nil
	}
	b := &Bounds{p.source(), 0, Unbounded}
	switch {
	case p.symbol("*"):
	case p.symbol("+"):
		b.Min = 1
	default:
		p.advance(1)
		if !p.atSymbol(",") {
			b.Min = p.unsigned()
		}
		if !p.symbol(",") {
			b.Max = b.Min
		} else if !p.atSymbol("}") {
			b.Max = p.unsigned()
		}
		p.expectSymbol("}")
	}
	if b.Max == 0 || b.Min > b.Max {
		p.failAt(b.At, "a quantifier's upper bound must be at least 1, and at least its lower bound")
	}
	return b
}
