package javare

import (
	"strings"
	"unicode"
)

// class reads what follows an opening bracket, with its unions and intersections.
func (t *translator) class(depth int) set {
	if depth > maxDepth {
		t.fail("classes are nested more than %d deep", maxDepth)
	}
	negated := t.accept("^")
	result, operand := set{}.complement(), set(nil)
	for first := true; t.err == nil; first = false {
		t.skip()
		switch {
		case !t.quoting && !first && t.accept("]"):
			if operand != nil {
				result = result.intersect(operand)
			}
			if negated {
				return result.complement()
			}
			return result
		case !t.quoting && t.accept("&&"):
			if operand != nil {
				result, operand = result.intersect(operand), nil
			}
		case !t.quoting && t.accept("["):
			operand = operand.union(t.class(depth + 1))
		default:
			operand = operand.union(t.member())
		}
		t.written += len(operand)
		if t.written > maxOutput {
			t.fail("the pattern is too large")
		}
	}
	return nil
}

// member reads a character, a range or a named set.
func (t *translator) member() set {
	low := t.next()
	if low == '\\' && !t.quoting {
		if s, ok := t.namedSet(); ok {
			return s
		}
		low = t.character()
	}
	high := low
	if !t.quoting && !t.peek("-]") && !t.peek("-[") && t.accept("-") {
		if high = t.next(); high == '\\' {
			high = t.character()
		}
		if high < low {
			t.fail("the range %c-%c runs backwards", low, high)
			return nil
		}
	}
	return t.folded(set{{low, high}})
}

func (t *translator) folded(s set) set {
	switch {
	case !t.fold:
		return s
	case t.unicodeFold:
		// Folding visits each code point, so wide classes count towards the pattern's size.
		for _, next := range s {
			t.written += int(min(next.high-next.low, 1<<17)) / 16
		}
		return s.withCases(unicode.MaxRune)
	default:
		return s.withCases(unicode.MaxASCII)
	}
}

var (
	vertical   = set{{'\n', '\r'}, {0x85, 0x85}, {0x2028, 0x2029}}
	horizontal = setOf(`[\t\x{180e}\p{Zs}]`)
)

// namedSet reads an escape that stands for a set, if one comes next.
func (t *translator) namedSet() (set, bool) {
	if len(t.rest) == 0 || !strings.ContainsRune("dDsSwWhHvVpP", t.rest[0]) {
		return nil, false
	}
	var s set
	letter := t.next()
	switch unicode.ToLower(letter) {
	case 'd':
		s = t.posix("digit")
	case 's':
		s = t.posix("space")
	case 'w':
		s = t.posix("word")
	case 'h':
		s = horizontal
	case 'v':
		s = vertical
	default:
		name := string(t.next())
		if name == "{" {
			name = t.until('}')
		}
		if s = t.property(name); s == nil {
			t.fail("unknown or unsupported character property %q", name)
		}
		s = t.folded(s)
	}
	if unicode.IsUpper(letter) {
		s = s.complement()
	}
	return s, true
}

// unicodeClasses are the POSIX classes as (?U) and \p{Is...} define them.
var unicodeClasses = map[string]func() set{
	"alpha": alphabetic,
	"digit": func() set { return setOf(`\p{Nd}`) },
	"alnum": func() set { return alphabetic().union(setOf(`\p{Nd}`)) },
	"word":  func() set { return alphabetic().union(setOf(`[\p{M}\p{Nd}\p{Pc}\x{200c}\x{200d}]`)) },
	"lower": func() set { return setOf(`\p{Ll}`).union(tableSet(unicode.Other_Lowercase)) },
	"upper": func() set { return setOf(`\p{Lu}`).union(tableSet(unicode.Other_Uppercase)) },
	"space": func() set { return tableSet(unicode.White_Space) },
	"blank": func() set { return setOf(`[\t\p{Zs}]`) },
	"punct": func() set { return setOf(`\p{P}`) },
	"cntrl": func() set { return setOf(`\p{Cc}`) },
}

var propertyAliases = map[string]string{
	"alphabetic": "alpha", "lowercase": "lower", "uppercase": "upper", "whitespace": "space", "white_space": "space",
	"punctuation": "punct", "control": "cntrl",
}

func alphabetic() set { return setOf(`[\p{L}\p{Nl}]`).union(tableSet(unicode.Other_Alphabetic)) }

func (t *translator) posix(name string) set {
	if wide := unicodeClasses[name]; wide != nil && t.unicodeClasses {
		return wide()
	}
	return setOf("[[:" + name + ":]]")
}

// property returns the set with a name, or nil.
func (t *translator) property(name string) set {
	if strings.ContainsAny(name, `:[]{}\^`) {
		return nil
	}
	if s := t.posix(strings.ToLower(name)); s != nil {
		return s
	}
	for _, prefix := range []string{"Is", "java", "script=", "sc=", "general_category=", "gc="} {
		if rest, ok := strings.CutPrefix(name, prefix); ok {
			name = rest
			break
		}
	}
	lower := strings.ToLower(name)
	if alias, ok := propertyAliases[lower]; ok {
		lower = alias
	}
	if wide := unicodeClasses[lower]; wide != nil {
		return wide()
	}
	return setOf(`\p{` + name + `}`)
}
