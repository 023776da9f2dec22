package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/settdb/sett/cypher/status"
)

type tokenKind uint8

const (
	endToken    tokenKind = iota
	wordToken             // a name or a keyword
	quotedToken           // a name in backticks
	numberToken
	stringToken
	symbolToken
	hintToken // a /*+ ... */ comment
)

type token struct {
	kind         tokenKind
	start, end   int32
	line, column int32
	closer       int32 // of an opening bracket: the index of the token that closes it, or 0
}

func (t token) position() status.Position {
	return status.Position{Offset: int(t.start), Line: int(t.line), Column: int(t.column)}
}

// lexer cuts text into tokens. It checks only what it needs to find where each ends.
type lexer struct {
	text         string
	offset       int
	line, column int
	started      bool // a token of the current statement has been read
}

func newLexer(text string) *lexer {
	l := &lexer{text: text, line: 1, column: 1}
	if strings.HasPrefix(text, "\uFEFF") {
		l.offset = len("\uFEFF")
	}
	return l
}

func (l *lexer) rest() string { return l.text[l.offset:] }

func (l *lexer) fail(detail status.Detail, format string, args ...any) {
	at := status.Position{Offset: l.offset, Line: l.line, Column: l.column}
	status.Abort(status.Errorf(status.SyntaxError, format, args...).With(detail).At(at))
}

func (l *lexer) skip(n int) {
	for end := l.offset + n; l.offset < end; {
		r, size := utf8.DecodeRuneInString(l.rest())
		if r == utf8.RuneError && size == 1 {
			l.fail(status.InvalidUnicodeCharacter, "the text is not valid UTF-8")
		}
		l.offset += size
		l.column++
		if r == '\n' || r == '\r' && !strings.HasPrefix(l.rest(), "\n") {
			l.line, l.column = l.line+1, 1
		}
	}
}

func (l *lexer) skipBlanks() {
	for {
		rest := l.rest()
		r, size := utf8.DecodeRuneInString(rest)
		switch {
		case unicode.IsSpace(r) || r >= 0x1C && r <= 0x1F:
			l.skip(size)
		case strings.HasPrefix(rest, "//") || !l.started && strings.HasPrefix(rest, "--"):
			l.skip(span(rest, func(r rune) bool { return r != '\n' && r != '\r' }))
		case strings.HasPrefix(rest, "/*") && !strings.HasPrefix(rest, "/*+"):
			l.skip(l.commentLength())
		default:
			return
		}
	}
}

func (l *lexer) commentLength() int {
	n := strings.Index(l.rest()[2:], "*/")
	if n < 0 {
		l.fail(status.UnexpectedSyntax, "this comment is never closed: expected */")
	}
	return n + 4
}

func (l *lexer) next() token {
	l.skipBlanks()
	t := token{start: int32(l.offset), line: int32(l.line), column: int32(l.column)}
	var n int
	t.kind, n = l.measure()
	l.skip(n)
	t.end = int32(l.offset)
	l.started = l.started || t.kind != hintToken
	return t
}

func (l *lexer) measure() (tokenKind, int) {
	rest := l.rest()
	r, size := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		return endToken, 0
	case isNameStart(r):
		return wordToken, span(rest, isNamePart)
	case isDigit(r) || r == '.' && len(rest) > 1 && isDigit(rune(rest[1])):
		return numberToken, numberLength(rest)
	case r == '\'' || r == '"':
		return stringToken, l.stringLength(rest)
	case r == '`':
		return quotedToken, l.quotedLength(rest)
	case strings.HasPrefix(rest, "/*+"):
		return hintToken, l.commentLength()
	case r >= utf8.RuneSelf && size > 1:
		l.fail(status.InvalidUnicodeCharacter, "the character %q (%U) is not Cypher outside a string or backticks", r, r)
	}
	for _, pair := range [...]string{"..", "<=", ">=", "<>", "!=", "=~", "+=", "||", "::"} {
		if strings.HasPrefix(rest, pair) {
			return symbolToken, 2
		}
	}
	return symbolToken, 1
}

// numberLength takes in any letters that follow the digits, so that 12x is one bad number.
func numberLength(s string) int {
	digits := func(r rune) bool { return isDigit(r) || r == '_' }
	n := span(s, digits)
	if n+1 < len(s) && s[n] == '.' && isDigit(rune(s[n+1])) {
		n += 1 + span(s[n+1:], digits)
	}
	if n+2 < len(s) && s[n]|0x20 == 'e' && (s[n+1] == '-' || s[n+1] == '+') && isDigit(rune(s[n+2])) {
		n += 2
	}
	return n + span(s[n:], isNamePart)
}

func (l *lexer) stringLength(s string) int {
	for i := 1; i < len(s); i++ {
		switch s[i] {
		case '\\':
			i++
		case s[0]:
			return i + 1
		}
	}
	l.fail(status.UnexpectedSyntax, "this string is never closed: expected %c", s[0])
	return 0
}

func (l *lexer) quotedLength(s string) int {
	for i := 1; i < len(s); i++ {
		if s[i] != '`' {
			continue
		}
		i++
		if i == len(s) || s[i] != '`' {
			return i
		}
	}
	l.fail(status.UnexpectedSyntax, "this name is never closed: expected `")
	return 0
}

func span(s string, in func(rune) bool) int {
	for i, r := range s {
		if !in(r) {
			return i
		}
	}
	return len(s)
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func isNameStart(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || r >= utf8.RuneSelf && unicode.In(r, unicode.Nl, unicode.Pc)
}

func isNamePart(r rune) bool {
	return isNameStart(r) || isDigit(r) || r >= utf8.RuneSelf && unicode.In(r, unicode.Nd, unicode.Mn, unicode.Mc, unicode.Sc)
}
