package builtin

import (
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"
	"golang.org/x/text/unicode/norm"

	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

func stringFunctions() []*Function {
	var (
		input      = Param{"input", types.String}
		length     = Param{"length", types.Int}
		characters = Param{"characters", types.String}
		lower      = strict("toLower", "A string in lower case.", types.String, recase(strings.ToLower, cases.Lower), input)
		upper      = strict("toUpper", "A string in upper case.", types.String, recase(strings.ToUpper, cases.Upper), input)
		charLength = strict("char_length", "The number of code points in a string.", types.Int, unary(size), input)
	)
	return []*Function{
		lower, lower.alias("lower"), upper, upper.alias("upper"), charLength, charLength.alias("character_length"),
		cutting("left", "The first code points of a string.", func(s string, n, _ int64) string { return s[:skip(s, n)] }, input, length),
		cutting("right", "The last code points of a string.", func(s string, n, _ int64) string {
			return s[skip(s, int64(utf8.RuneCountInString(s))-n):]
		}, input, length),
		cutting("substring", "The code points from start, which counts from 0, to the end or up to length.", func(s string, start, n int64) string {
			s = s[skip(s, start):]
			return s[:skip(s, n)]
		}, input, Param{"start", types.Int}, length).optional(1),
		strict("replace", "A string with every occurrence of search replaced.", types.String, replace,
			input, Param{"search", types.String}, Param{"replacement", types.String}),
		strict("split", "The parts between a delimiter, or between any of a list of them.", types.ListOf(types.String), split,
			input, Param{"delimiter", types.String | types.ListOf(types.String)}),
		strict("ltrim", "Removes white space, or any of some characters, from the start.", types.String, trimming("LEADING"), input, characters).optional(1),
		strict("rtrim", "Removes white space, or any of some characters, from the end.", types.String, trimming("TRAILING"), input, characters).optional(1),
		strict("btrim", "Removes white space, or any of some characters, from both ends.", types.String, trimming("BOTH"), input, characters).optional(1),
		strict("trim", "trim(input) removes white space from both ends; trim(LEADING 'x' FROM input), TRAILING or BOTH removes one character.",
			types.String, trim, Param{"inputOrMode", types.String}, Param{"character", types.String}, input).optional(2),
		strict("normalize", "A string in a Unicode normal form: NFC (default), NFD, NFKC or NFKD.", types.String, normalize,
			input, Param{"form", types.String}).optional(1),
		strict("text_quote", "Escapes a string so that text_match() searches for it as plain words.", types.String, unary(quoteText), input),
	}
}

// recase uses Unicode's full mappings, in which ß becomes SS.
func recase(ascii func(string) string, full func(language.Tag, ...cases.Option) cases.Caser) body {
	return unary(func(v value.Value) value.Value {
		if !strings.ContainsFunc(v.Text(), func(r rune) bool { return r >= utf8.RuneSelf }) {
			return value.String(ascii(v.Text()))
		}
		return value.String(full(language.Und).String(v.Text()))
	})
}

// cutting defines a function of a string and one or two counts, which may not be negative.
func cutting(name, description string, cut func(s string, a, b int64) string, params ...Param) *Function {
	return strict(name, description, types.String, func(_ *Env, args []value.Value) (value.Value, error) {
		counts := [2]int64{0, math.MaxInt64}
		for i, arg := range args[1:] {
			if arg.Int() < 0 {
				return null, outOfRange("`%s` of %s() must be 0 or more, but is %s", params[i+1].Name, name, arg)
			}
			counts[i] = arg.Int()
		}
		return value.String(cut(args[0].Text(), counts[0], counts[1])), nil
	}, params...)
}

// skip returns the length in bytes of the first n code points of s.
func skip(s string, n int64) int {
	if n >= int64(len(s)) {
		return len(s)
	}
	for i := range s {
		if n <= 0 {
			return i
		}
		n--
	}
	return len(s)
}

func replace(env *Env, args []value.Value) (value.Value, error) {
	s := args[0].Text()
	search := args[1].Text()
	replacement := args[2].Text()
	growth := int64(strings.Count(s, search)) * int64(len(replacement)-len(search))
	if err := env.Memory.Fits(int64(len(s)) + growth); err != nil {
		return null, err
	}
	return value.String(strings.ReplaceAll(s, search, replacement)), nil
}

func split(env *Env, args []value.Value) (value.Value, error) {
	s, delimiters := args[0].Text(), args[1:]
	if isList(args[1]) {
		delimiters = args[1].List()
	}
	most := 1
	for _, d := range delimiters {
		if d.IsNull() {
			return null, nil
		}
		if !isString(d) {
			return null, badValue("the delimiters of split() are strings, not %s", d.Kind())
		}
		most = min(most+strings.Count(s, d.Text()), len(s)+1)
	}
	if err := env.roomForItems(int64(most)); err != nil {
		return null, err
	}
	parts := make([]value.Value, 0, most)
	if len(delimiters) == 1 && s != "" {
		for part := range strings.SplitSeq(s, delimiters[0].Text()) {
			parts = append(parts, value.String(part))
		}
		return value.List(parts...), nil
	}
	start := 0
	everywhere := slices.ContainsFunc(delimiters, func(d value.Value) bool { return d.Text() == "" })
	for i := range s {
		if i < start {
			continue
		}
		match := slices.IndexFunc(delimiters, func(d value.Value) bool { return d.Text() != "" && strings.HasPrefix(s[i:], d.Text()) })
		if match >= 0 {
			parts, start = append(parts, value.String(s[start:i])), i+len(delimiters[match].Text())
		} else if everywhere && i > start {
			parts, start = append(parts, value.String(s[start:i])), i
		}
	}
	return value.List(append(parts, value.String(s[start:]))...), nil
}

var normalForms = map[string]norm.Form{"NFC": norm.NFC, "NFD": norm.NFD, "NFKC": norm.NFKC, "NFKD": norm.NFKD}

// IsNormalized reports whether s is in a normal form: NFC, NFD, NFKC or NFKD. An empty form is NFC.
func IsNormalized(s, form string) bool {
	f, known := normalForms[strings.ToUpper(form)]
	return (known || form == "") && f.IsNormalString(s)
}

func normalize(env *Env, args []value.Value) (value.Value, error) {
	form, known := norm.NFC, true
	if len(args) > 1 {
		form, known = normalForms[strings.ToUpper(args[1].Text())]
	}
	if !known {
		return null, badArgument("normalize() has no form %.80q. Use NFC, NFD, NFKC or NFKD", args[1].Text())
	}
	// A compatibility form can be many times longer, so the result is metered as it grows.
	var (
		normal strings.Builder
		pieces norm.Iter
	)
	for pieces.InitString(form, args[0].Text()); !pieces.Done(); {
		normal.Write(pieces.Next())
		if err := env.Memory.Fits(int64(normal.Len())); err != nil {
			return null, err
		}
	}
	return value.String(normal.String()), nil
}

// quoteText puts a backslash before each character and word that has a meaning in a text query.
func quoteText(v value.Value) value.Value {
	var quoted strings.Builder
	s := v.Text()
	for i, r := range s {
		operator := func(word string) bool {
			rest, ok := strings.CutPrefix(s[i:], word)
			before, _ := utf8.DecodeLastRuneInString(s[:i])
			after, _ := utf8.DecodeRuneInString(rest)
			return ok && !inWord(before) && !inWord(after)
		}
		if strings.ContainsRune(`\+-&|!(){}[]^"~*?:/`, r) || operator("AND") || operator("OR") || operator("NOT") {
			quoted.WriteByte('\\')
		}
		quoted.WriteRune(r)
	}
	return value.String(quoted.String())
}

func inWord(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }
