package query

import (
	"fmt"
	"strings"
	"testing"
	"unicode"
)

var fields = []string{"title", "a.b"}

func show(n *Node) string {
	s := n.Text
	switch n.Kind {
	case Words:
	case Phrase:
		s = `"` + s + `"`
	case Prefix:
		s += "*"
	case Fuzzy:
		s += fmt.Sprint("~", n.Distance)
	case Group:
		var parts []string
		for i, nodes := range [][]*Node{n.Must, n.Should, n.MustNot} {
			for _, child := range nodes {
				parts = append(parts, []string{"+", "", "-"}[i]+show(child))
			}
		}
		s = "(" + strings.Join(parts, " ") + ")"
	}
	if n.Field != "" {
		s = n.Field + ":" + s
	}
	if n.Boost != 1 {
		s += fmt.Sprint("^", n.Boost)
	}
	return s
}

var wellFormed = map[string]string{
	``:                        `()`,
	`a b OR c`:                `(a b c)`,
	`a AND b OR c AND NOT d`:  `((+a +b) (+c -d))`,
	`a AND b AND c`:           `((+a +b +c))`,
	`a AND b AND c d`:         `((+a +b +c) d)`,
	`a AND (b OR c)`:          `((+a +(b c)))`,
	`+a b -c NOT d`:           `(+a b -c -d)`,
	`a OR NOT b`:              `(a (-b))`,
	`NOT a OR b`:              `((-a) b)`,
	`NOT(a)`:                  `(-(a))`,
	`and or not ANDROID`:      `(and or not ANDROID)`,
	`e-mail c++`:              `(e-mail c++)`,
	`"a \"b\" (c"^2.5`:        `("a "b" (c"^2.5)`,
	`pre* fuzz~ fuzz~1^3`:     `(pre* fuzz~2 fuzz~1^3)`,
	`title:a -a.b:(c d)^2`:    `(title:a -a.b:(c d)^2)`,
	`\AND \-a b\* c\:d \\ \(`: `(AND -a b* c:d \ ()`,
}

var malformed = map[string]string{
	`"open`: "not closed", `(a`: "not closed", `a)`: "has no (", `()`: "out of place", `a AND`: "it ends",
	`a OR`: "it ends", `OR a`: "OR stands", `a AND AND b`: "AND stands", `NOT`: "it ends", `a - b`: "out of place",
	`--a`: "out of place", `*`: "out of place", `a*b`: "out of place", `a~3`: "at most 2", `a^`: "needs a number",
	`a^0`: "needs a number", `a\`: "backslash", `http://x`: "no property `http`", `title:`: "it ends",
	`title:title:a`: "out of place", `"a b"~2`: "out of place", strings.Repeat("(", 1e5): "nest",
}

func TestParse(t *testing.T) {
	for text, want := range wellFormed {
		if n, err := Parse(text, fields); err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := show(n); got != want {
			t.Errorf("%s parses as %s, want %s", text, got, want)
		}
	}
	for text, want := range malformed {
		if _, err := Parse(text, fields); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s gives %v, want an error with %q", text, err, want)
		}
	}
}

// FuzzParse also checks that escaping turns any text into exactly one plain word.
func FuzzParse(f *testing.F) {
	for _, texts := range []map[string]string{wellFormed, malformed} {
		for text := range texts {
			f.Add(text[:min(len(text), 100)])
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		if n, err := Parse(text, fields); err == nil && n.Kind != Group {
			t.Fatalf("%q parses as %s", text, show(n))
		}
		text = strings.ToValidUTF8(text, string(unicode.ReplacementChar)) + "."
		escaped := `\` + strings.Join(strings.Split(text, ""), `\`)
		if n, err := Parse(escaped, fields); err != nil || show(n) != "("+text+")" {
			t.Fatalf("%q, escaped, is not one word: %v", text, err)
		}
	})
}
