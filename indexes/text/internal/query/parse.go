package query

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// The bounds of a well-formed query.
const (
	maxDepth    = 32
	maxDistance = 2
	maxBoost    = 1e6
)

// Parse reads a query that may name the given fields. The error says why text is not one.
func Parse(text string, fields []string) (*Node, error) {
	p := &parser{rest: text, fields: fields}
	n, err := p.query()
	if err == nil && p.rest != "" {
		return nil, errors.New("a ) has no (")
	}
	return n, err
}

type parser struct {
	rest   string
	fields []string
	depth  int
}

// sign is the operator before a factor.
type sign uint8

const (
	unsigned sign = iota
	required
	prohibited
)

func group() *Node { return &Node{Kind: Group, Boost: 1} }

func negation(n *Node) *Node { return &Node{Kind: Group, Boost: 1, MustNot: []*Node{n}} }

// query reads up to a closing parenthesis or the end. A negated clause excludes its matches from the
// whole query, unless OR makes it one of the alternatives.
func (p *parser) query() (*Node, error) {
	g := group()
	for first, afterOr := true, false; afterOr || !p.atEnd(); first = false {
		n, s, err := p.clause()
		if err != nil {
			return nil, err
		}
		beforeOr := p.keyword("OR")
		switch {
		case s == prohibited && (afterOr || first && beforeOr):
			g.Should = append(g.Should, negation(n))
		case s == prohibited:
			g.MustNot = append(g.MustNot, n)
		case s == required:
			g.Must = append(g.Must, n)
		default:
			g.Should = append(g.Should, n)
		}
		afterOr = beforeOr
	}
	return g, nil
}

func (p *parser) clause() (*Node, sign, error) {
	n, s, err := p.factor()
	if err != nil || !p.keyword("AND") {
		return n, s, err
	}
	g := group()
	for more := true; ; more = p.keyword("AND") {
		if s == prohibited {
			g.MustNot = append(g.MustNot, n)
		} else {
			g.Must = append(g.Must, n)
		}
		if !more {
			return g, unsigned, nil
		}
		if n, s, err = p.factor(); err != nil {
			return nil, unsigned, err
		}
	}
}

func (p *parser) factor() (*Node, sign, error) {
	s := unsigned
	switch {
	case p.keyword("NOT"):
		s = prohibited
		p.skipSpace()
	case p.take("-"):
		s = prohibited
	case p.take("+"):
		s = required
	}
	n, err := p.atom(true)
	if err != nil {
		return nil, s, err
	}
	if p.take("^") {
		digits := p.takeWhile(func(r rune) bool { return r == '.' || isDigit(r) })
		if n.Boost, err = strconv.ParseFloat(digits, 64); err != nil || n.Boost < 1/maxBoost || n.Boost > maxBoost {
			return nil, s, errors.New("^ needs a number from 0.000001 to 1000000")
		}
	}
	if !atBoundary(p.rest) {
		return nil, s, p.unexpected()
	}
	return n, s, nil
}

func (p *parser) atom(mayNameField bool) (*Node, error) {
	switch {
	case p.take("("):
		return p.parenthesized()
	case p.take(`"`):
		text, err := p.text(func(r rune) bool { return r == '"' })
		if err == nil && !p.take(`"`) {
			err = errors.New(`a " is not closed`)
		}
		return &Node{Kind: Phrase, Text: text, Boost: 1}, err
	case strings.HasPrefix(p.rest, "-") || strings.HasPrefix(p.rest, "+"):
		return nil, p.unexpected()
	}
	for _, keyword := range []string{"AND", "OR", "NOT"} {
		if p.atKeyword(keyword) {
			return nil, fmt.Errorf("%s stands where a word should", keyword)
		}
	}
	word, err := p.text(func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`()":^~*`, r) })
	switch {
	case err != nil:
		return nil, err
	case word == "":
		return nil, p.unexpected()
	case mayNameField && p.take(":"):
		return p.inField(word)
	}
	return p.suffixed(word)
}

func (p *parser) parenthesized() (*Node, error) {
	p.depth++
	if p.depth > maxDepth {
		return nil, fmt.Errorf("parentheses nest more than %d deep", maxDepth)
	}
	if p.atEnd() {
		return nil, p.unexpected()
	}
	n, err := p.query()
	p.depth--
	if err == nil && !p.take(")") {
		err = errors.New("a ( is not closed")
	}
	return n, err
}

func (p *parser) inField(field string) (*Node, error) {
	if !slices.Contains(p.fields, field) {
		return nil, fmt.Errorf("the index has no property `%.40s`, only %s", field, strings.Join(p.fields, ", "))
	}
	n, err := p.atom(false)
	if err == nil {
		n.Field = field
	}
	return n, err
}

func (p *parser) suffixed(word string) (*Node, error) {
	n := Plain(word)
	switch {
	case p.take("*"):
		n.Kind = Prefix
	case p.take("~"):
		n.Kind, n.Distance = Fuzzy, maxDistance
		if digits := p.takeWhile(isDigit); digits != "" {
			var err error
			if n.Distance, err = strconv.Atoi(digits); err != nil || n.Distance > maxDistance {
				return nil, fmt.Errorf("~ allows at most %d edits", maxDistance)
			}
		}
	}
	return n, nil
}

// text reads up to an unescaped character that ends it.
func (p *parser) text(ends func(rune) bool) (string, error) {
	var b strings.Builder
	for p.rest != "" {
		r, size := utf8.DecodeRuneInString(p.rest)
		if ends(r) {
			break
		}
		if p.take(`\`) {
			if _, size = utf8.DecodeRuneInString(p.rest); size == 0 {
				return "", errors.New("it ends in a backslash")
			}
		}
		b.WriteString(p.rest[:size])
		p.rest = p.rest[size:]
	}
	return b.String(), nil
}

func (p *parser) unexpected() error {
	if p.rest == "" {
		return errors.New("it ends where a word should follow")
	}
	r, _ := utf8.DecodeRuneInString(p.rest)
	return fmt.Errorf("%q is out of place", r)
}

func (p *parser) take(prefix string) (found bool) {
	p.rest, found = strings.CutPrefix(p.rest, prefix)
	return found
}

func (p *parser) takeWhile(is func(rune) bool) string {
	all := p.rest
	p.rest = strings.TrimLeftFunc(all, is)
	return all[:len(all)-len(p.rest)]
}

func (p *parser) skipSpace() { p.takeWhile(unicode.IsSpace) }

func (p *parser) atEnd() bool {
	p.skipSpace()
	return p.rest == "" || p.rest[0] == ')'
}

func (p *parser) atKeyword(word string) bool {
	after, found := strings.CutPrefix(p.rest, word)
	return found && atBoundary(after)
}

func (p *parser) keyword(word string) bool {
	p.skipSpace()
	return p.atKeyword(word) && p.take(word)
}

func atBoundary(s string) bool {
	r, size := utf8.DecodeRuneInString(s)
	return size == 0 || unicode.IsSpace(r) || r == '(' || r == ')' || r == '"'
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }
