package syntax

import (
	"strings"

	"github.com/settdb/sett/cypher/value"
)

// atCall reports whether a name, perhaps with dots, and an opening parenthesis come next.
func (p *parser) atCall() bool {
	n := 1
	for p.isSymbol(n, ".") && p.isName(n+1) {
		n += 2
	}
	return p.isSymbol(n, "(")
}

func (p *parser) dottedName(what string) string {
	parts := []string{p.name(what)}
	for p.atSymbol(".") {
		p.advance(1)
		parts = append(parts, p.name(what))
	}
	return strings.Join(parts, ".")
}

func (p *parser) call() Expr {
	e := &Call{Source: p.source(), Name: p.dottedName("the name of a function")}
	p.advance(1)
	if p.atKeyword("DISTINCT") && p.startsOperand(1) {
		p.advance(1)
		e.Distinct = true
	}
	e.Args = p.arguments()
	return e
}

// arguments reads what follows an opening parenthesis, up to and including the closing one.
func (p *parser) arguments() []Expr {
	if p.symbol(")") {
		return nil
	}
	args := commaList(p, p.expression)
	p.expectSymbol(")")
	return args
}

// specialCall reads a call whose arguments are more than expressions, if this is one.
func (p *parser) specialCall(at Source, name string) Expr {
	end := p.past(1) + p.index - 1
	var read func() Expr
	switch iterates := p.isName(2) && p.isKeyword(3, "IN"); {
	case p.atShortestFunction():
		return p.shortestExpression(at)
	case name == "count" && p.isSymbol(2, "*"):
		read = func() Expr {
			p.advance(1)
			return &Call{Source: at, Name: name, Star: true}
		}
	case name == "all" || name == "any" || name == "none" || name == "single":
		read = func() Expr { return p.comprehension(at, Quantifier(name), end) }
	case iterates && (name == "extract" || name == "filter"):
		p.deprecated(at.At, name+"()", "a list comprehension")
		read = func() Expr { return p.comprehension(at, Each, end) }
	case name == "reduce":
		read = func() Expr { return p.reduce(at) }
	case name == "trim":
		read = func() Expr { return p.trim(at) }
	case name == "normalize":
		read = func() Expr { return p.normalize(at) }
	default:
		return nil
	}
	p.advance(2)
	e := read()
	p.expectSymbol(")")
	return e
}

func (p *parser) shortestExpression(at Source) Expr {
	defer p.nest()()
	pattern := p.pattern()
	form := PatternPaths
	if pattern.Selector.Kind == ShortestPathFunction {
		form = PatternPath
	}
	return patternSubquery(at, form, &Match{Source: at, Patterns: []*Pattern{pattern}}, nil)
}

func (p *parser) reduce(at Source) Expr {
	e := &Reduce{Source: at, Accumulator: p.variable()}
	p.expectSymbol("=")
	e.Initial = p.expression()
	p.expectSymbol(",")
	e.Var = p.variable()
	p.expectKeyword("IN")
	e.List = p.expression()
	p.expectSymbol("|")
	e.Step = p.expression()
	return e
}

// trim turns trim([mode] [characters] FROM s) into trim(mode, characters, s).
func (p *parser) trim(at Source) Expr {
	mode, characters := "", Expr(nil)
	for _, word := range []string{"BOTH", "LEADING", "TRAILING"} {
		if mode == "" && p.atKeyword(word) && p.startsOperand(1) {
			p.advance(1)
			mode = word
		}
	}
	if !p.atKeyword("FROM") || !p.startsOperand(1) {
		args := commaList(p, p.expression)
		if mode == "" && !p.atKeyword("FROM") || len(args) > 1 {
			return &Call{Source: at, Name: "trim", Args: args}
		}
		characters = args[0]
	}
	p.expectKeyword("FROM")
	subject := p.expression()
	if characters == nil {
		name := map[string]string{"LEADING": "ltrim", "TRAILING": "rtrim", "BOTH": "trim", "": "trim"}[mode]
		return &Call{Source: at, Name: name, Args: []Expr{subject}}
	}
	if mode == "" {
		mode = "BOTH"
	}
	return &Call{Source: at, Name: "trim", Args: []Expr{&Literal{at, value.String(mode)}, characters, subject}}
}

func (p *parser) normalize(at Source) Expr {
	e := &Call{Source: at, Name: "normalize", Args: []Expr{p.expression()}}
	if p.symbol(",") {
		form := p.source()
		if p.peek(0).kind == stringToken {
			e.Args = append(e.Args, p.atom())
		} else {
			e.Args = append(e.Args, &Literal{form, value.String(p.expectOneOf("NFC", "NFD", "NFKC", "NFKD"))})
		}
	}
	return e
}
