package syntax

import (
	"errors"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// number reads a number. The sign is part of it, since the least integer has no positive twin.
func (p *parser) number(at Source, negative bool) *Literal {
	written := p.textOf(p.peek(0))
	sign := ""
	if negative {
		sign = "-"
	}
	lower := strings.ToLower(written)
	hex := strings.HasPrefix(lower, "0x")
	var v value.Value
	var err error
	overflow := status.IntegerOverflow
	switch {
	case strings.HasPrefix(lower, "0b"):
		err = strconv.ErrSyntax
	case !hex && strings.ContainsAny(lower, ".e"):
		var f float64
		f, err = strconv.ParseFloat(sign+lower, 64)
		v, overflow = value.Float(f), status.FloatingPointOverflow
	default:
		var i int64
		i, err = strconv.ParseInt(sign+lower, 0, 64)
		v = value.Int(i)
		if len(lower) > 1 && lower[0] == '0' && !hex && lower[1] != 'o' {
			p.deprecated(at.At, "An octal number with a leading 0", "the prefix 0o")
		}
	}
	if errors.Is(err, strconv.ErrRange) && span(lower, isNumberPart) == len(lower) {
		p.failWith(overflow, at.At, "the number %s%.40s does not fit in 64 bits", sign, written)
	}
	if err != nil {
		p.failWith(status.InvalidNumberLiteral, at.At, "%.40s is not a number", written)
	}
	p.advance(1)
	return &Literal{at, v}
}

func isNumberPart(r rune) bool { return isDigit(r) || strings.ContainsRune("abcdefxo_.+-", r) }

// unsigned reads an integer that has no sign.
func (p *parser) unsigned() int64 {
	if p.peek(0).kind != numberToken {
		p.missing("an integer")
	}
	n := p.number(p.source(), false)
	if n.Value.Kind() != value.KindInt {
		p.failAt(n.At, "expected an integer, but found %s", n.Value)
	}
	return n.Value.Int()
}

// stringLiteral reads a string, and returns what it stands for.
func (p *parser) stringLiteral() string {
	if p.peek(0).kind != stringToken {
		p.missing("a string")
	}
	s := p.textOf(p.peek(0))
	s = s[1 : len(s)-1]
	var b strings.Builder
	for {
		before, after, escaped := strings.Cut(s, `\`)
		b.WriteString(before)
		if !escaped {
			break
		}
		s = p.unescape(&b, after)
	}
	p.advance(1)
	return b.String()
}

// unescape writes what the escape at the start of s stands for, and returns the rest. An unknown
// escape keeps its backslash, so that '\d' works in a regular expression.
func (p *parser) unescape(b *strings.Builder, s string) string {
	if i := strings.IndexByte("tbnrf'\"\\`", s[0]); i >= 0 {
		b.WriteByte("\t\b\n\r\f'\"\\`"[i])
		return s[1:]
	}
	if s[0] == 'U' {
		if r, ok := hexRune(s[1:], 8); ok && utf8.ValidRune(r) {
			b.WriteRune(r)
			return s[9:]
		}
	}
	if s[0] != 'u' {
		b.WriteByte('\\')
		return s
	}
	r, ok := hexRune(s[1:], 4)
	if ok {
		s = s[5:]
	}
	if ok && utf16.IsSurrogate(r) {
		var low rune
		low, ok = hexRune(strings.TrimPrefix(s, `\u`), 4)
		if r = utf16.DecodeRune(r, low); ok && strings.HasPrefix(s, `\u`) && r != utf8.RuneError {
			s = s[6:]
		} else {
			ok = false
		}
	}
	if !ok {
		p.failWith(status.InvalidUnicodeLiteral, p.source().At, `\u needs the four hexadecimal digits of a character. For a backslash, write \\`)
	}
	b.WriteRune(r)
	return s
}

func hexRune(s string, digits int) (rune, bool) {
	if len(s) < digits {
		return 0, false
	}
	n, err := strconv.ParseUint(s[:digits], 16, 31)
	return rune(n), err == nil
}

// parameter reads $name or $0.
func (p *parser) parameter() *Parameter {
	at := p.source()
	p.expectSymbol("$")
	return &Parameter{at, p.parameterName()}
}

func (p *parser) parameterName() string {
	if t := p.peek(0); t.kind == numberToken && span(p.textOf(t), isNamePart) == len(p.textOf(t)) {
		p.advance(1)
		return p.textOf(t)
	}
	return p.name("the name of a parameter")
}

// mapOrParameter reads {key: value, ...}, $name, or the older {name}.
func (p *parser) mapOrParameter() Expr {
	if p.atSymbol("$") {
		return p.parameter()
	}
	at := p.source()
	p.expectSymbol("{")
	if p.isSymbol(1, "}") && (p.isName(0) || p.stmt.Options.Legacy && p.peek(0).kind == numberToken) {
		p.deprecated(at.At, "The parameter syntax {name}", "$name")
		param := &Parameter{at, p.parameterName()}
		p.advance(1)
		return param
	}
	m := &Map{Source: at}
	if p.symbol("}") {
		return m
	}
	m.Values = commaList(p, func() Expr {
		m.Keys = append(m.Keys, p.name(mapKey))
		p.expectSymbol(":")
		return p.expression()
	})
	p.expectSymbol("}")
	return m
}
