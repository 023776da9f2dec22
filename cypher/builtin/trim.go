package builtin

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/settdb/sett/cypher/value"
)

// trimming makes the body of a function of a string and, optionally, the characters to remove.
func trimming(mode string) body {
	return func(_ *Env, args []value.Value) (value.Value, error) { return trimEnds(mode, args[0], args[1:]), nil }
}

// trim takes (input), (mode, input) or (mode, character, input).
func trim(_ *Env, args []value.Value) (value.Value, error) {
	last := len(args) - 1
	if last == 0 {
		return trimEnds("BOTH", args[0], nil), nil
	}
	mode := strings.ToUpper(args[0].Text())
	if mode != "BOTH" && mode != "LEADING" && mode != "TRAILING" {
		return null, badArgument("trim() has no mode %.80q. Use BOTH, LEADING or TRAILING, or btrim(input, characters)", args[0].Text())
	}
	if last == 2 && utf8.RuneCountInString(args[1].Text()) != 1 {
		return null, badArgument("trim() removes exactly one character, not %.80q. Use btrim(), ltrim() or rtrim() for several", args[1].Text())
	}
	return trimEnds(mode, args[last], args[1:last]), nil
}

func trimEnds(mode string, input value.Value, characters []value.Value) value.Value {
	s, removed := input.Text(), isWhiteSpace
	if len(characters) > 0 {
		set := characters[0].Text()
		removed = func(r rune) bool { return strings.ContainsRune(set, r) }
	}
	if mode != "TRAILING" {
		s = strings.TrimLeftFunc(s, removed)
	}
	if mode != "LEADING" {
		s = strings.TrimRightFunc(s, removed)
	}
	return value.String(s)
}

// isWhiteSpace is Neo4j's rule, which keeps spaces that forbid a line break.
func isWhiteSpace(r rune) bool {
	switch r {
	case 0x85, 0xA0, 0x2007, 0x202F:
		return false
	default:
		return unicode.IsSpace(r) || r >= 0x1C && r <= 0x1F
	}
}
