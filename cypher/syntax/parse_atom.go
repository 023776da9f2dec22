package syntax

import (
	"math"
	"strings"

	"github.com/settdb/sett/cypher/value"
)

var constants = map[string]value.Value{
	"null": value.Null(), "true": value.Bool(true), "false": value.Bool(false),
	"nan": value.Float(math.NaN()), "inf": value.Float(math.Inf(1)), "infinity": value.Float(math.Inf(1)),
}

// constant returns the value that a word stands for. The floats are only those spelt as Cypher
// prints them, which leaves names such as inf to variables.
func constant(word string) (value.Value, bool) {
	v, ok := constants[strings.ToLower(word)]
	if v.Kind() == value.KindFloat {
		ok = word == "NaN" || word == "Inf" || word == "Infinity"
	}
	return v, ok
}

func (p *parser) atom() Expr {
	at := p.source()
	switch t := p.peek(0); {
	case t.kind == numberToken:
		return p.number(at, false)
	case t.kind == stringToken:
		return &Literal{at, value.String(p.stringLiteral())}
	case p.atSymbol("$") || p.atSymbol("{"):
		return p.mapOrParameter()
	case p.atSymbol("["):
		return p.bracketed()
	case p.isPattern(0):
		return patternSubquery(at, PatternPredicate, &Match{Source: at, Patterns: []*Pattern{p.simplePattern()}}, nil)
	case p.atSymbol("("):
		p.advance(1)
		e := p.expression()
		p.expectSymbol(")")
		return e
	case t.kind == wordToken:
		if e := p.keywordAtom(at); e != nil {
			return e
		}
	case t.kind != quotedToken:
		p.missing("an expression")
	}
	if p.atCall() {
		return p.call()
	}
	v := p.variable()
	if p.atSymbol("{") {
		return p.mapProjection(v)
	}
	return v
}

// keywordAtom reads an expression that begins with a keyword, if this is one.
func (p *parser) keywordAtom(at Source) Expr {
	if v, ok := constant(p.textOf(p.peek(0))); ok {
		p.advance(1)
		return &Literal{at, v}
	}
	word := strings.ToLower(p.textOf(p.peek(0)))
	switch {
	case word == "case" && p.startsOperand(1):
		return p.caseExpression()
	case p.isSymbol(1, "{") && !p.isSymbol(2, ".") && (!p.isName(2) || !p.isSymbol(3, ":")):
		if form, ok := map[string]SubqueryForm{"exists": ExistsBlock, "count": CountBlock, "collect": CollectBlock}[word]; ok {
			return p.block(form)
		}
	case p.isSymbol(1, "("):
		return p.specialCall(at, word)
	}
	return nil
}

func (p *parser) block(form SubqueryForm) Expr {
	at := p.source()
	p.advance(2)
	var e *Subquery
	if form != CollectBlock && (p.atSymbol("(") || p.isSymbol(1, "=") || p.atSelector() || p.atShortestFunction()) {
		e = patternSubquery(at, form, p.matchBody(p.source()), nil)
	} else {
		e = &Subquery{Source: at, Form: form, Query: p.query()}
	}
	p.expectSymbol("}")
	return e
}

func patternSubquery(at Source, form SubqueryForm, match *Match, result Expr) *Subquery {
	clauses := []Clause{match}
	if result != nil {
		clauses = append(clauses, &Projection{Source: at, Return: true, Items: []*Item{{Expr: result}}})
	}
	return &Subquery{Source: at, Form: form, Query: &Query{Parts: [][]Clause{clauses}}}
}

// bracketed reads a list, a list comprehension or a pattern comprehension.
func (p *parser) bracketed() Expr {
	at, end := p.source(), p.past(0)+p.index-1
	p.advance(1)
	var e Expr
	switch {
	case p.isName(0) && p.isKeyword(1, "IN") && !p.atConstant() && p.lastAtTop(",", end) == 0:
		e = p.comprehension(at, Each, end)
	case (p.isPattern(0) || p.isName(0) && p.isSymbol(1, "=") && p.isPattern(2)) && p.lastAtTop("|", end) > 0:
		match := &Match{Source: at, Patterns: []*Pattern{p.pattern()}}
		match.Where = p.whereBeforeBar(end)
		p.expectSymbol("|")
		e = patternSubquery(at, PatternComprehension, match, p.expression())
	case p.atSymbol("]"):
		e = &List{Source: at}
	default:
		e = &List{at, commaList(p, p.expression)}
	}
	p.expectSymbol("]")
	return e
}

func (p *parser) atConstant() bool {
	_, ok := constant(p.textOf(p.peek(0)))
	return ok
}

// lastAtTop returns the index of the last symbol s before index end that is in no further brackets, or 0.
func (p *parser) lastAtTop(s string, end int) int {
	last := 0
	for i := p.index; i < end; i = max(i, int(p.tokens[i].closer)) + 1 {
		if p.isSymbol(i-p.index, s) {
			last = i
		}
	}
	return last
}

// separator returns the index of the | that comes before the result of a comprehension, or 0. A |
// can also join labels, as it does when written without blanks between two of them: x:A|B.
func (p *parser) separator(end int) int {
	inLabels := false
	for i := p.index; i < end; i = max(i, int(p.tokens[i].closer)) + 1 {
		n := i - p.index
		switch {
		case p.isSymbol(n, ":") || p.isKeyword(n, "IS"):
			inLabels = true
		case p.isSymbol(n, "|") && (!inLabels || p.tokens[i].end != p.tokens[i+1].start && p.lastBarFrom(i+1, end)):
			return i
		case p.isKeyword(n, "AND") || p.isKeyword(n, "OR") || p.isKeyword(n, "XOR") || p.isKeyword(n, "NULL"):
			inLabels = false
		}
	}
	if last := p.lastAtTop("|", end); last > 0 && (last+2 < end || p.isVariableBefore(last+1)) {
		return last
	}
	return 0
}

func (p *parser) lastBarFrom(i, end int) bool {
	for ; i < end && !p.isSymbol(i-p.index, ":"); i = max(i, int(p.tokens[i].closer)) + 1 {
		if p.isSymbol(i-p.index, "|") {
			return false
		}
	}
	return true
}

// isVariableBefore reports whether token i is no name, or a name that came earlier and not as a label.
func (p *parser) isVariableBefore(i int) bool {
	if !p.isName(i - p.index) {
		return true
	}
	for j := i - 1; j > 0; j-- {
		before := p.textOf(p.tokens[j-1])
		if p.textOf(p.tokens[j]) == p.textOf(p.tokens[i]) {
			return !strings.Contains(":|&!.", before)
		}
	}
	return false
}

// beforeBar parses an expression that the | of a comprehension may follow.
func (p *parser) beforeBar(end int) Expr {
	outer := p.bar
	p.bar = p.separator(end)
	defer func() { p.bar = outer }()
	return p.expression()
}

func (p *parser) whereBeforeBar(end int) Expr {
	if !p.keyword("WHERE") {
		return nil
	}
	return p.beforeBar(end)
}

func (p *parser) comprehension(at Source, quantifier Quantifier, end int) *Comprehension {
	e := &Comprehension{Source: at, Quantifier: quantifier, Var: p.variable()}
	p.expectKeyword("IN")
	e.List = p.expression()
	if quantifier != Each {
		p.expectKeyword("WHERE")
		e.Where = p.expression()
	} else {
		e.Where = p.whereBeforeBar(end)
		if p.symbol("|") {
			e.Result = p.expression()
		}
	}
	return e
}

func (p *parser) mapProjection(subject *Variable) Expr {
	e := &MapProjection{Source: subject.Source, Subject: subject}
	p.advance(1)
	add := func(key string, v Expr) { e.Keys, e.Values = append(e.Keys, key), append(e.Values, v) }
	for more := !p.atSymbol("}"); more; more = p.symbol(",") {
		switch {
		case p.symbol("."):
			if p.symbol("*") {
				e.All = true
			} else {
				add(p.name(mapKey), nil)
			}
		case p.isSymbol(1, ":"):
			key := p.name(mapKey)
			p.advance(1)
			add(key, p.expression())
		default:
			v := p.variable()
			add(v.Name, v)
		}
	}
	p.expectSymbol("}")
	return e
}

func (p *parser) caseExpression() Expr {
	e := &Case{Source: p.source()}
	p.advance(1)
	if !p.atKeyword("WHEN") {
		e.Subject, e.Var = p.expression(), &Variable{Source: e.Source}
	}
	for p.expectKeyword("WHEN"); len(e.Whens) == 0 || p.keyword("WHEN"); {
		when := &When{}
		if e.Subject == nil {
			when.Tests = []Expr{p.expression()}
		} else {
			when.Tests = commaList(p, p.caseTest)
		}
		p.expectKeyword("THEN")
		when.Then = p.expression()
		e.Whens = append(e.Whens, when)
	}
	if p.keyword("ELSE") {
		e.Else = p.expression()
	}
	p.expectKeyword("END")
	return e
}

// caseTest reads a value to equal the subject, or the rest of a test of it, as in WHEN > 3.
func (p *parser) caseTest() Expr {
	defer p.nest()()
	at := p.source()
	subject := &Variable{Source: at}
	if op, ok := p.comparator(); ok {
		p.advance(1)
		return &Binary{at, op, subject, p.expression()}
	}
	if !p.isKeyword(1, "THEN") && !p.isSymbol(1, ",") && !p.isSymbol(1, ".") {
		if test := p.test(at, subject); test != nil {
			return test
		}
	}
	return &Binary{at, Equal, subject, p.expression()}
}
