package javare

import (
	"cmp"
	"fmt"
	"regexp/syntax"
	"slices"
	"strings"
	"unicode"
)

// span is the code points from low to high inclusive.
type span struct{ low, high rune }

// set is spans that ascend and do not touch.
type set []span

func single(r rune) set { return set{{r, r}} }

// setOf returns the set of a class in Go's syntax, or nil if it is not one.
func setOf(class string) set {
	parsed, err := syntax.Parse(class, syntax.Perl)
	switch {
	case err != nil:
		return nil
	case parsed.Op == syntax.OpLiteral:
		return single(parsed.Rune[0])
	}
	var s set
	for pair := range slices.Chunk(parsed.Rune, 2) {
		s = append(s, span{pair[0], pair[1]})
	}
	return s
}

func tableSet(table *unicode.RangeTable) set {
	var s set
	add := func(low, high, stride rune) {
		for r := low; r <= high; r += stride {
			s = append(s, span{r, r})
		}
	}
	for _, r := range table.R16 {
		add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
	}
	for _, r := range table.R32 {
		add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
	}
	return s.union(nil)
}

// union accepts spans in any order, and never returns nil.
func (s set) union(other set) set {
	all := slices.Concat(s, other)
	slices.SortFunc(all, func(a, b span) int { return cmp.Compare(a.low, b.low) })
	merged := set{}
	for _, next := range all {
		if last := len(merged) - 1; last >= 0 && next.low <= merged[last].high+1 {
			merged[last].high = max(merged[last].high, next.high)
		} else {
			merged = append(merged, next)
		}
	}
	return merged
}

func (s set) complement() set {
	gaps, from := set{}, rune(0)
	for _, next := range s {
		if next.low > from {
			gaps = append(gaps, span{from, next.low - 1})
		}
		from = next.high + 1
	}
	if from <= unicode.MaxRune {
		gaps = append(gaps, span{from, unicode.MaxRune})
	}
	return gaps
}

func (s set) intersect(other set) set { return s.complement().union(other.complement()).complement() }

// withCases adds the other cases of s's letters, among the code points up to highest.
func (s set) withCases(highest rune) set {
	highest = min(highest, rune(unicode.CaseRanges[len(unicode.CaseRanges)-1].Hi))
	var others set
	for _, next := range s {
		for r := next.low; r <= min(next.high, highest); r++ {
			for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
				if other <= highest {
					others = append(others, span{other, other})
				}
			}
		}
	}
	return s.union(others)
}

// String writes the set in syntax that both engines read.
func (s set) String() string {
	switch {
	case len(s) == 0:
		return `[^\x{0}-\x{10ffff}]`
	case len(s) == 1 && s[0].low == s[0].high:
		return fmt.Sprintf(`\x{%x}`, s[0].low)
	}
	var b strings.Builder
	for _, next := range s {
		fmt.Fprintf(&b, `\x{%x}-\x{%x}`, next.low, next.high)
	}
	return "[" + b.String() + "]"
}
