package script

import (
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/syntax"
)

func split(text string) (pieces []syntax.Piece, oneLine string) {
	var s Splitter
	for line := range strings.SplitSeq(text, "\n") {
		pieces = append(pieces, s.Add(line)...)
	}
	return append(pieces, s.Rest()...), s.OneLine()
}

func TestTheSplitterAgreesWithTheLexer(t *testing.T) {
	for text, oneLine := range map[string]string{
		"RETURN 1; RETURN\n2;;":                        "RETURN 1; RETURN 2;;",
		"-- it's; a note\n/* a;\nb */ RETURN 'é;\\';'": `RETURN 'é;\';'`,
		"MATCH (a)--(b) // why; not\nRETURN `a;``b`;":  "MATCH (a)--(b)  RETURN `a;``b`;",
		"RETURN \"a\nb//\" /* ; */, 'x\\\\'; RETURN 2": `RETURN "a\nb//" /* ; */, 'x\\'; RETURN 2`,
		"/*+ hint; */ RETURN 1;\n// the end":           "/*+ hint; */ RETURN 1;",
	} {
		want, err := syntax.Split(text)
		got, gotLine := split(text)
		same := func(a, b syntax.Piece) bool {
			return a.Text == b.Text && a.At.Line == b.At.Line && a.At.Column == b.At.Column
		}
		if err != nil || !slices.EqualFunc(got, want, same) || gotLine != oneLine {
			t.Errorf("%q: got %v and %q, want %v and %q (%v)", text, got, gotLine, want, oneLine, err)
		}
	}
	if got, _ := split("/* open\nRETURN 1;"); len(got) != 1 || got[0].Text != "/*" {
		t.Errorf("a comment that is never closed gave %v", got)
	}
}
