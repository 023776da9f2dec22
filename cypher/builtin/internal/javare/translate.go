// Package javare translates regular expressions from Java's syntax, which Cypher uses, for Go's engines.
//
// Flags, case folding and character classes mean something a little different in each engine, so none
// is passed on: every class is written out as the ranges of code points that it has in Java.
package javare

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

const (
	maxDepth  = 500
	maxOutput = 1 << 20
)

// Translation is a pattern that matches only whole strings.
type Translation struct {
	Linear       string // for package regexp; empty if that cannot express the pattern
	Backtracking string // for package regexp2
}

// Translate converts a pattern, or says what is wrong with it.
func Translate(pattern string) (Translation, error) {
	var result Translation
	for _, backtrack := range []bool{false, true} {
		t := translator{rest: []rune(pattern), backtrack: backtrack, names: map[string]int{}}
		body := t.alternatives(0)
		if len(t.rest) > 0 {
			t.fail("a ) has no (")
		}
		whole := `\A(?:` + body + `)\z`
		switch {
		case t.err != nil:
			return result, t.err
		case backtrack:
			result.Backtracking = whole
		case !t.needsBacktracking:
			result.Linear = whole
		}
	}
	return result, nil
}

type flags struct{ fold, unicodeFold, unicodeClasses, dotAll, multiline, unixLines, comments bool }

type translator struct {
	flags
	rest              []rune
	quoting           bool // between \Q and \E
	groups            int
	names             map[string]int
	backtrack         bool // the engine being written for
	needsBacktracking bool
	written           int
	err               error
}

// fail records the first error and ends the input.
func (t *translator) fail(format string, args ...any) {
	if t.err == nil {
		t.err = fmt.Errorf(format, args...)
	}
	t.rest = nil
}

func (t *translator) peek(s string) bool {
	return len(t.rest) >= len(s) && string(t.rest[:len(s)]) == s
}

func (t *translator) accept(s string) bool {
	found := t.peek(s)
	if found {
		t.rest = t.rest[len(s):]
	}
	return found
}

func (t *translator) next() rune {
	if len(t.rest) == 0 {
		t.fail("the pattern ends too early: a bracket is not closed, or an escape is not complete")
		return 0
	}
	r := t.rest[0]
	t.rest = t.rest[1:]
	return r
}

func (t *translator) until(end rune) string {
	var s strings.Builder
	for r := t.next(); r != end && t.err == nil; r = t.next() {
		s.WriteRune(r)
	}
	return s.String()
}

// skip passes what matches nothing: the marks of quoting, and the blanks and comments of (?x).
func (t *translator) skip() {
	for len(t.rest) > 0 {
		switch {
		case t.quoting && t.accept(`\E`):
			t.quoting = false
		case t.quoting:
			return
		case t.accept(`\Q`):
			t.quoting = true
		case t.comments && t.rest[0] < unicode.MaxASCII && unicode.IsSpace(t.rest[0]):
			t.next()
		case t.comments && t.accept("#"):
			for len(t.rest) > 0 && !t.accept("\n") {
				t.next()
			}
		default:
			return
		}
	}
}

// alternatives translates up to a closing parenthesis or the end.
func (t *translator) alternatives(depth int) string {
	if depth > maxDepth {
		t.fail("groups are nested more than %d deep", maxDepth)
	}
	var out strings.Builder
	for t.skip(); len(t.rest) > 0 && (t.quoting || !t.peek(")")); t.skip() {
		if !t.quoting && t.accept("|") {
			out.WriteByte('|')
		} else if atom := t.atom(depth); atom != "" {
			out.WriteString(t.repeated(atom))
		}
	}
	return out.String()
}

func (t *translator) atom(depth int) string {
	switch r := t.next(); {
	case t.quoting:
		return t.write(t.folded(single(r)))
	case r == '(':
		return t.group(depth)
	case r == '[':
		return t.write(t.class(depth))
	case r == '\\':
		return t.escape()
	case r == '.' && t.dotAll:
		return t.write(set{}.complement())
	case r == '.':
		return t.write(t.lineEnds().complement())
	case r == '^' && t.multiline:
		return t.lookaround(`(?:\A|(?<=` + t.write(t.lineEnds()) + `)` + t.outsideCRLF() + `)(?!\z)`)
	case r == '^':
		return `\A`
	case r == '$' && t.multiline:
		return t.lookaround(`(?:\z|(?=` + t.write(t.lineEnds()) + `)` + t.outsideCRLF() + `)`)
	case r == '$':
		return t.finalLineEnd(depth == 0)
	case strings.ContainsRune("*+?{", r):
		t.fail("%c has nothing to repeat. Put a backslash before it to match it", r)
		return ""
	default:
		return t.write(t.folded(single(r)))
	}
}

func (t *translator) lineEnds() set {
	if t.unixLines {
		return single('\n')
	}
	return set{{'\n', '\n'}, {'\r', '\r'}, {0x85, 0x85}, {0x2028, 0x2029}}
}

func (t *translator) outsideCRLF() string {
	if t.unixLines {
		return ""
	}
	return `(?!(?<=\r)\n)`
}

// finalLineEnd matches at the end, or before a line break there. When nothing can follow, only the
// end completes a match.
func (t *translator) finalLineEnd(outermost bool) string {
	if outermost && (len(t.rest) == 0 || t.peek("|")) {
		return `\z`
	}
	if t.unixLines {
		return t.lookaround(`(?=\n?\z)`)
	}
	return t.lookaround(`(?=(?:\r\n|` + t.write(t.lineEnds()) + `)?\z)` + t.outsideCRLF())
}

func (t *translator) lookaround(s string) string {
	t.needsBacktracking = true
	return "(?:" + s + ")"
}

func (t *translator) repeated(atom string) string {
	t.skip()
	if t.quoting || len(t.rest) == 0 || !strings.ContainsRune("*+?{", t.rest[0]) {
		return atom
	}
	count := string(t.next())
	if count == "{" {
		low, high, ranged := strings.Cut(t.until('}'), ",")
		fewest, lowErr := strconv.ParseUint(low, 10, 31)
		most, highErr := strconv.ParseUint(high, 10, 31)
		switch {
		case lowErr == nil && !ranged:
			count = fmt.Sprintf("{%d}", fewest)
		case lowErr == nil && high == "":
			count = fmt.Sprintf("{%d,}", fewest)
		case errors.Join(lowErr, highErr) == nil && fewest <= most:
			count = fmt.Sprintf("{%d,%d}", fewest, most)
		default:
			t.fail("a repeat is written {n}, {n,} or {n,m}, with n at most m")
		}
	}
	repeat := "(?:" + atom + ")" + count
	switch {
	case t.accept("?"):
		return repeat + "?"
	case t.accept("+"):
		return t.lookaround("(?>" + repeat + ")")
	default:
		return repeat
	}
}

// group translates what follows an opening parenthesis. Named groups become numbered ones, since the
// engines number them differently.
func (t *translator) group(depth int) string {
	outer, opening := t.flags, "("
	for _, kind := range []string{"?=", "?!", "?<=", "?<!", "?>"} {
		if opening == "(" && t.accept(kind) {
			opening, t.needsBacktracking = "("+kind, true
		}
	}
	switch {
	case opening != "(":
	case t.accept("?<"):
		name := t.until('>')
		if name == "" || t.names[name] != 0 {
			t.fail("a group's name must be neither empty nor used twice")
		}
		t.groups++
		t.names[name] = t.groups
	case t.accept("?"):
		if t.readFlags() == ')' {
			return ""
		}
		opening = "(?:"
	default:
		t.groups++
	}
	body := t.alternatives(depth + 1)
	t.next()
	t.flags = outer
	return opening + body + ")"
}

// readFlags returns the colon or parenthesis that ends the flags.
func (t *translator) readFlags() rune {
	for on := true; t.err == nil; {
		switch r := t.next(); r {
		case ':', ')':
			return r
		case '-':
			on = false
		case 'i':
			t.fold = on
		case 'u':
			t.unicodeFold = on
		case 'U':
			t.unicodeFold, t.unicodeClasses = on, on
		case 's':
			t.dotAll = on
		case 'm':
			t.multiline = on
		case 'd':
			t.unixLines = on
		case 'x':
			t.comments = on
		default:
			t.fail("unknown flag %q. The flags are i, d, m, s, u, x and U", r)
		}
	}
	return ')'
}

func (t *translator) write(s set) string {
	text := s.String()
	t.written += len(text)
	if t.written > maxOutput {
		t.fail("the pattern is too large")
	}
	return text
}
