package builtin

import (
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
)

func TestRegexp(t *testing.T) {
	for _, c := range []struct {
		pattern, yes, no string
		linear           bool
	}{
		{`a|bc`, "bc", "abc", true},
		{``, "", "a", true},
		{`^a.c$`, "a😀c", "a\rc", true},
		{`(?s)a.c`, "a\nc", "ac", true},
		{`(?i)é[a-c]`, "éB", "Éb", true},
		{`(?iu)é[^a]`, "Éb", "éA", true},
		{`a(?i:b)c`, "aBc", "aBC", true},
		{`(a(?i)b)c`, "aBc", "aBC", true},
		{`\w+\s\d{2,}`, "a_\v12", "é 12", true},
		{`(?U)\w+`, "é", "-", true},
		{`[a-z&&[^aeiou]]+`, "xyz", "xaz", true},
		{`[]a[0-2]-]+`, "]a1-", "3", true},
		{`\p{Lu}\p{Alpha}\p{IsGreek}\PL\p{javaLowerCase}`, "Éaλ1é", "Ééλ1é", true},
		{`\Qa.b\E+`, "a.bb", "axb", true},
		{"(?x) a b # comment\n c", "abc", "a b c", true},
		{`\x41\u00e9\0101\x{1F600}\uD83D\uDE00\cI`, "AéA😀😀\t", "A", true},
		{`.*\bis\b.*`, "it is", "this", true},
		{`a\Rb\h`, "a\r\nb\u00a0", "a b ", true},
		{`(?=.*\d)(?!x)\w+(?<=b)`, "a1b", "x1b", false},
		{`(?<q>['"])(a)\k<q>\2`, `'a'a`, `'a"a`, false},
		{`(?i)(a)\1`, "aA", "ab", false},
		{`a*+b|a++a`, "aab", "aa", false},
		{`(?m)a$\r\n^b`, "a\r\nb", "a\nb", false},
		{`a$\n`, "a\n", "a", false},
		{`a{1001}`, strings.Repeat("a", 1001), "a", false},
	} {
		// An empty lookahead changes nothing but the engine.
		for _, prefix := range []string{"", "(?=)"} {
			r, err := CompileRegexp(prefix + c.pattern)
			if err != nil {
				t.Errorf("%s: %v", c.pattern, err)
				continue
			}
			yes, _ := r.Match(&Env{}, c.yes)
			no, err := r.Match(&Env{}, c.no)
			if !yes || no || err != nil || (r.linear != nil) != (c.linear && prefix == "") {
				t.Errorf("%s%s: %q %t, %q %t, linear %t, %v", prefix, c.pattern, c.yes, yes, c.no, no, r.linear != nil, err)
			}
		}
	}
}

func TestRegexpRefusesMistakes(t *testing.T) {
	for _, pattern := range []string{
		`(`, `a)`, `a)(b`, `[a`, `*a`, `a**`, `a{2,1}`, `a{`, `[z-a]`, `\`, `\y`, `\p{Nope}`, `(?z)`, `\k<x>`, `\xZZ`,
		strings.Repeat("(", 100_000), strings.Repeat("[", 100_000), strings.Repeat(`\pL`, 10_000),
	} {
		if _, err := CompileRegexp(pattern); !status.Is(err, status.SemanticError) {
			t.Errorf("%.20s: %v", pattern, err)
		}
	}
}

func TestBacktrackingIsBounded(t *testing.T) {
	r, err := CompileRegexp(`(?=a)(a+)+b`)
	if err != nil {
		t.Fatal(err)
	}
	r.backtracking.MatchTimeout = time.Millisecond
	if _, err := r.Match(&Env{}, strings.Repeat("a", 64)); !status.Is(err, status.LimitExceeded) {
		t.Errorf("got %v", err)
	}
}
