package syntax

import (
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
)

// chainsPerLevel is how many operators in a row, as in a + b + c, count as one level of nesting.
// Such a chain is flat in the text, but deep in the tree that later passes recurse over.
const chainsPerLevel = 32

// link records that the tree has grown by one operator.
func (p *parser) link() {
	p.height++
	if p.height > chainsPerLevel*p.maxNesting {
		status.Abort(limit.TooDeep("this chain of operators", p.maxNesting).At(p.source().At))
	}
}

// sibling parses a tree whose height does not add to that of the trees before it.
func (p *parser) sibling(parse func() Expr) Expr {
	tallest := p.height
	p.height = 0
	e := parse()
	p.height = max(p.height, tallest)
	return e
}

func (p *parser) expression() Expr {
	defer p.nest()()
	return p.logical(Or)
}

func (p *parser) logical(op Operator) Expr {
	term := func() Expr {
		switch op {
		case Or:
			return p.logical(Xor)
		case Xor:
			return p.logical(And)
		default:
			return p.sibling(p.negation)
		}
	}
	at, first := p.source(), term()
	if !p.atKeyword(string(op)) {
		return first
	}
	e := &Logical{at, op, []Expr{first}}
	for p.atKeyword(string(op)) {
		p.advance(1)
		e.Terms = append(e.Terms, term())
	}
	return e
}

func (p *parser) negation() Expr {
	if !p.atKeyword("NOT") || !p.startsOperand(1) {
		return p.comparison(p.source(), p.predicate())
	}
	defer p.nest()()
	at := p.source()
	p.advance(1)
	return &Unary{at, Not, p.negation()}
}

// startsOperand reports whether an expression can begin n places ahead. If not, the word before is a name.
func (p *parser) startsOperand(n int) bool {
	switch t := p.peek(n); t.kind {
	case endToken:
		return false
	case symbolToken:
		switch p.textOf(t) {
		case "(", "[", "{", "$", "-", "+":
			return true
		}
		return false
	default:
		return !p.isKeyword(n, "AS") || !p.isName(n+1) || p.isKeyword(n+1, "AS")
	}
}

func (p *parser) comparator() (Operator, bool) {
	if p.peek(0).kind != symbolToken {
		return "", false
	}
	switch op := Operator(p.textOf(p.peek(0))); op {
	case Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual:
		return op, true
	case "!=":
		return NotEqual, true
	default:
		return "", false
	}
}

func (p *parser) comparison(at Source, first Expr) Expr {
	op, ok := p.comparator()
	if !ok {
		return first
	}
	chain := &Chain{Source: at, Terms: []Expr{first}}
	for ; ok; op, ok = p.comparator() {
		p.advance(1)
		chain.Ops, chain.Terms = append(chain.Ops, op), append(chain.Terms, p.predicate())
	}
	if len(chain.Ops) == 1 {
		return &Binary{at, chain.Ops[0], first, chain.Terms[1]}
	}
	return chain
}

// predicate reads the string, list, null and type tests, which bind tighter than comparisons.
func (p *parser) predicate() Expr {
	at := p.source()
	for e := p.arithmetic(additive); ; p.link() {
		test := p.test(at, e)
		if test == nil {
			return e
		}
		e = test
	}
}

// test reads one test of subject, if one follows.
func (p *parser) test(at Source, subject Expr) Expr {
	binary := func(op Operator, words int) Expr {
		p.advance(words)
		return &Binary{at, op, subject, p.arithmetic(additive)}
	}
	switch {
	case p.atSymbol("=~"):
		return binary(Matches, 1)
	case p.atKeyword("STARTS", "WITH"):
		return binary(StartsWith, 2)
	case p.atKeyword("ENDS", "WITH"):
		return binary(EndsWith, 2)
	case p.atKeyword("CONTAINS"):
		return binary(Contains, 1)
	case p.atKeyword("IN"):
		return binary(In, 1)
	case p.atSymbol("::"):
		p.advance(1)
		return &TypeTest{at, subject, false, p.typeUnion()}
	case !p.atKeyword("IS"):
		return nil
	}
	p.advance(1)
	negated := p.keyword("NOT")
	switch {
	case p.keyword("NULL"):
		if negated {
			return &Unary{at, IsNotNull, subject}
		}
		return &Unary{at, IsNull, subject}
	case p.symbol("::") || p.keyword("TYPED"):
		return &TypeTest{at, subject, negated, p.typeUnion()}
	case p.keyword("NORMALIZED"):
		return &NormalTest{at, subject, negated, "NFC"}
	case p.isKeyword(1, "NORMALIZED"):
		test := &NormalTest{at, subject, negated, p.expectOneOf("NFC", "NFD", "NFKC", "NFKD")}
		p.advance(1)
		return test
	case negated:
		p.unexpected()
	}
	return &HasLabels{at, subject, p.labelDisjunction()}
}

// precedence says how tightly an expression binds. Higher is tighter.
type precedence uint8

const (
	disjunctive precedence = iota
	exclusive
	conjunctive
	negating
	comparing
	testing
	additive
	multiplicative
	exponential
	signing
	postfixing
)

func (op Operator) precedence() precedence {
	switch op {
	case Or:
		return disjunctive
	case Xor:
		return exclusive
	case And:
		return conjunctive
	case Not:
		return negating
	case Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual:
		return comparing
	case Plus, Minus, Concat:
		return additive
	case Times, Divide, Modulo:
		return multiplicative
	case Power:
		return exponential
	default:
		return testing
	}
}

// arithmetic reads a chain of the operators of one precedence. All associate to the left.
func (p *parser) arithmetic(level precedence) Expr {
	if level == signing {
		return p.signed()
	}
	at := p.source()
	for e := p.arithmetic(level + 1); ; p.link() {
		op := Operator(p.textOf(p.peek(0)))
		if p.peek(0).kind != symbolToken || op.precedence() != level {
			return e
		}
		p.advance(1)
		e = &Binary{at, op, e, p.arithmetic(level + 1)}
	}
}

func (p *parser) signed() Expr {
	at := p.source()
	if !p.atSymbol("-") && !p.atSymbol("+") {
		return p.postfix(at, p.atom())
	}
	op := Operator(p.textOf(p.peek(0)))
	p.advance(1)
	if op == Minus && p.peek(0).kind == numberToken {
		return p.postfix(at, p.number(at, true))
	}
	defer p.nest()()
	return &Unary{at, op, p.signed()}
}

func (p *parser) postfix(at Source, e Expr) Expr {
	for ; ; p.link() {
		switch {
		case p.atSymbol("."):
			p.advance(1)
			e = &Property{at, e, p.name(mapKey)}
		case p.atSymbol("["):
			e = p.subscript(at, e)
		case p.atSymbol(":"):
			return &HasLabels{at, e, p.labels()}
		default:
			return e
		}
	}
}

func (p *parser) subscript(at Source, subject Expr) Expr {
	p.advance(1)
	slice := &Slice{Source: at, Subject: subject}
	if !p.atSymbol("..") {
		slice.From = p.expression()
		if p.symbol("]") {
			return &Subscript{at, subject, slice.From}
		}
	}
	p.expectSymbol("..")
	if !p.atSymbol("]") {
		slice.To = p.expression()
	}
	p.expectSymbol("]")
	return slice
}
