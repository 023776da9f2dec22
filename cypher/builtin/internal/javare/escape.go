package javare

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
)

// escape translates what follows a backslash outside a class.
func (t *translator) escape() string {
	switch {
	case t.accept("A"), t.accept("G"):
		return `\A`
	case t.accept("z"):
		return `\z`
	case t.accept("Z"):
		return t.finalLineEnd(false)
	case t.accept("R"):
		return `(?:\r\n|` + t.write(vertical) + `)`
	case t.peek("b"), t.peek("B"):
		return t.boundary(t.next() == 'b')
	case t.accept("k<"):
		name := t.until('>')
		if t.names[name] == 0 {
			t.fail("no earlier group is named %q", name)
		}
		return t.backreference(t.names[name])
	case len(t.rest) > 0 && t.rest[0] >= '1' && t.rest[0] <= '9':
		n := int(t.next() - '0')
		for len(t.rest) > 0 && t.rest[0] >= '0' && t.rest[0] <= '9' && n*10+int(t.rest[0]-'0') <= t.groups {
			n = n*10 + int(t.next()-'0')
		}
		return t.backreference(n)
	}
	if s, ok := t.namedSet(); ok {
		return t.write(s)
	}
	return t.write(t.folded(single(t.character())))
}

func (t *translator) boundary(wanted bool) string {
	if !t.backtrack && !t.unicodeClasses {
		if wanted {
			return `\b`
		}
		return `\B`
	}
	format := `(?<=%[1]s)(?=%[1]s)|(?<!%[1]s)(?!%[1]s)`
	if wanted {
		format = `(?<=%[1]s)(?!%[1]s)|(?<!%[1]s)(?=%[1]s)`
	}
	return t.lookaround(fmt.Sprintf(format, t.write(t.posix("word"))))
}

func (t *translator) backreference(group int) string {
	if t.fold {
		return t.lookaround(fmt.Sprintf(`(?i:\%d)`, group))
	}
	return t.lookaround(fmt.Sprintf(`\%d`, group))
}

// character reads an escape that stands for one code point.
func (t *translator) character() rune {
	r := t.next()
	if i := strings.IndexRune("tnrfae", r); i >= 0 {
		return rune("\t\n\r\f\a\x1b"[i])
	}
	switch {
	case r == 'c':
		return t.next() ^ 64
	case r == 'x' && t.accept("{"):
		return t.hex(t.until('}'))
	case r == 'x':
		return t.hex(string([]rune{t.next(), t.next()}))
	case r == 'u':
		unit := func() rune { return t.hex(string([]rune{t.next(), t.next(), t.next(), t.next()})) }
		if r = unit(); utf16.IsSurrogate(r) && t.accept(`\u`) {
			return utf16.DecodeRune(r, unit())
		}
	case r == '0':
		digits := 0
		for r = 0; digits < 3 && r < 0o40 && len(t.rest) > 0 && t.rest[0] >= '0' && t.rest[0] <= '7'; digits++ {
			r = r*8 + t.next() - '0'
		}
		if digits == 0 {
			t.fail(`\0 needs octal digits`)
		}
	case r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)):
		t.fail(`\%c is not a supported escape here`, r)
	}
	return r
}

func (t *translator) hex(digits string) rune {
	n, err := strconv.ParseUint(digits, 16, 31)
	if err != nil || n > unicode.MaxRune {
		t.fail("%q is not a code point in hexadecimal", digits)
		return 0
	}
	return rune(n)
}
