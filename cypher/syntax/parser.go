package syntax

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
)

// parser holds the position in the tokens. Its methods stop at the first error with [status.Abort].
//
// Methods named at... only look. The methods keyword and symbol take what they find, and otherwise
// note it as expected, for the error message. Methods named expect... fail if it is not there.
type parser struct {
	text   string
	tokens []token
	hints  []token
	index  int
	stmt   *Statement

	expected  []string // what would have been accepted at index
	secretive bool     // any token could be a misplaced password, so errors quote none

	maxNesting, nesting int
	height              int // of the tallest tree built at this level of nesting
	clauses             int
	bar                 int // the index of the | that ends the WHERE of a comprehension
}

func newParser(text string, maxNesting int) *parser {
	if len(text) > math.MaxInt32 {
		status.Abort(status.Errorf(status.LimitExceeded, "a statement cannot be longer than 2 GiB"))
	}
	p := &parser{text: text, maxNesting: maxNesting, stmt: &Statement{}, tokens: make([]token, 0, min(len(text)/3, 1024)+1)}
	var open []int
	for l := newLexer(text); ; {
		t := l.next()
		switch {
		case t.kind == hintToken:
			p.hints = append(p.hints, t)
			continue
		case t.kind != symbolToken:
		case strings.IndexByte("([{", text[t.start]) >= 0:
			open = append(open, len(p.tokens))
		case strings.IndexByte(")]}", text[t.start]) >= 0 && len(open) > 0:
			p.tokens[open[len(open)-1]].closer = int32(len(p.tokens))
			open = open[:len(open)-1]
		}
		p.tokens = append(p.tokens, t)
		if t.kind == endToken {
			return p
		}
	}
}

// peek returns the token n places ahead.
func (p *parser) peek(n int) token { return p.tokens[min(p.index+n, len(p.tokens)-1)] }

func (p *parser) textOf(t token) string { return p.text[t.start:t.end] }

func (p *parser) source() Source { return Source{p.peek(0).position()} }

func (p *parser) atEnd() bool { return p.peek(0).kind == endToken }

func (p *parser) advance(n int) {
	p.index = min(p.index+n, len(p.tokens)-1)
	p.expected = p.expected[:0]
}

// past returns how far ahead the token after the bracket that opens n places ahead is, or 0 if that
// bracket is never closed.
func (p *parser) past(n int) int {
	if closer := int(p.peek(n).closer); closer > 0 {
		return closer + 1 - p.index
	}
	return 0
}

func (p *parser) isSymbol(n int, s string) bool {
	t := p.peek(n)
	return t.kind == symbolToken && p.textOf(t) == s
}

func (p *parser) isKeyword(n int, word string) bool {
	t := p.peek(n)
	return t.kind == wordToken && equalFold(p.textOf(t), word)
}

// equalFold ignores the case of ASCII letters only, so that no other script's word is a keyword.
func equalFold(s, keyword string) bool {
	return len(s) == len(keyword) && strings.EqualFold(s, keyword)
}

func (p *parser) isName(n int) bool {
	kind := p.peek(n).kind
	return kind == wordToken || kind == quotedToken
}

func (p *parser) atSymbol(s string) bool { return p.isSymbol(0, s) }

func (p *parser) atKeyword(words ...string) bool {
	for i, word := range words {
		if !p.isKeyword(i, word) {
			return false
		}
	}
	return true
}

func (p *parser) symbol(s string) bool {
	if !p.atSymbol(s) {
		p.expected = append(p.expected, s)
		return false
	}
	p.advance(1)
	return true
}

// keyword takes all of words, or none.
func (p *parser) keyword(words ...string) bool {
	if !p.atKeyword(words...) {
		p.expected = append(p.expected, strings.Join(words, " "))
		return false
	}
	p.advance(len(words))
	return true
}

func (p *parser) expectSymbol(s string) {
	if !p.symbol(s) {
		p.unexpected()
	}
}

func (p *parser) expectKeyword(words ...string) {
	for _, word := range words {
		if !p.keyword(word) {
			p.unexpected()
		}
	}
}

// expectOneOf takes one of several keywords, and returns it.
func (p *parser) expectOneOf(words ...string) string {
	for _, word := range words {
		if p.keyword(word) {
			return word
		}
	}
	p.unexpected()
	return ""
}

// name reads a plain or quoted name. what describes it in an error, as in "a label".
func (p *parser) name(what string) string {
	if !p.isName(0) {
		p.missing(what)
	}
	name := p.textOf(p.peek(0))
	if p.peek(0).kind == quotedToken {
		name = strings.ReplaceAll(name[1:len(name)-1], "``", "`")
	}
	if name == "" && what != mapKey {
		p.fail("a name cannot be empty")
	}
	p.advance(1)
	return name
}

// mapKey is the one kind of name that may be empty.
const mapKey = "a key"

func (p *parser) variable() *Variable {
	return &Variable{Source: p.source(), Name: p.name("a variable")}
}

// commaList reads one or more items with commas between them.
func commaList[T any](p *parser, item func() T) []T {
	items := []T{item()}
	for p.symbol(",") {
		items = append(items, item())
	}
	return items
}

// nest enters a level of nesting, and returns the function that leaves it.
func (p *parser) nest() func() {
	p.nesting++
	if p.nesting > p.maxNesting {
		status.Abort(limit.TooDeep("the statement", p.maxNesting).At(p.source().At))
	}
	return func() { p.nesting-- }
}

// missing fails because what is not there.
func (p *parser) missing(what string) {
	p.expected = append(p.expected, what)
	p.unexpected()
}

func (p *parser) unexpected() {
	var options []string
	for _, option := range p.expected {
		if !isNameStart(rune(option[0])) {
			option = "'" + option + "'"
		}
		if !slices.Contains(options, option) {
			options = append(options, option)
		}
	}
	wanted := strings.Join(options, ", ")
	if last := len(options) - 1; last > 0 {
		wanted = strings.Join(options[:last], ", ") + " or " + options[last]
	}
	if p.secretive && !p.atEnd() {
		p.fail("expected %s.", wanted)
	}
	found := "the end of the statement"
	if !p.atEnd() {
		found = fmt.Sprintf("%.40q", p.textOf(p.peek(0)))
	}
	advice := ""
	if p.peek(0).kind == wordToken {
		advice = status.DidYouMean(strings.ToUpper(p.textOf(p.peek(0))), slices.DeleteFunc(options, func(o string) bool { return o[0] == '\'' }))
	}
	if p.afterDashes() {
		advice = " If -- is meant to start a comment, write // instead."
	}
	p.fail("found %s, but expected %s.%s", found, wanted, advice)
}

// afterDashes reports whether the line has two adjacent dashes and a blank, at or before the current token.
func (p *parser) afterDashes() bool {
	line := p.tokens[max(p.index-1, 0)].line
	for i := min(p.index, len(p.tokens)-2); i >= 0 && p.tokens[i].line >= line; i-- {
		if t := p.tokens[i]; t.kind == symbolToken && strings.HasPrefix(p.text[t.start:], "-- ") {
			return true
		}
	}
	return false
}

func (p *parser) fail(format string, args ...any) { p.failAt(p.source().At, format, args...) }

func (p *parser) failAt(at status.Position, format string, args ...any) {
	p.failWith(status.UnexpectedSyntax, at, format, args...)
}

func (p *parser) failWith(detail status.Detail, at status.Position, format string, args ...any) {
	status.Abort(status.Errorf(status.SyntaxError, format, args...).With(detail).At(at))
}

func (p *parser) deprecated(at status.Position, old, replacement string) {
	p.stmt.Deprecated(at, old, replacement)
}

// Deprecated adds a notice that a form has a replacement, unless the statement has that notice already.
func (s *Statement) Deprecated(at status.Position, old, replacement string) {
	message := old + " is deprecated. Use " + replacement
	if !slices.ContainsFunc(s.Notices, func(n status.Notification) bool { return n.Message == message }) {
		s.Notices = append(s.Notices, status.Notification{Code: status.FeatureDeprecation, Message: message, Position: at})
	}
}
