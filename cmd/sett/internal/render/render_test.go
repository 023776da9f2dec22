package render

import (
	"bytes"
	"math"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

func result(columns []string, rows ...[]any) *settv1.ExecuteStreamResponse {
	m := &settv1.ExecuteStreamResponse{Columns: columns, Summary: &settv1.Summary{}}
	for _, row := range rows {
		v, err := value.Of(row)
		if err != nil {
			panic(err)
		}
		m.Rows = append(m.Rows, &settv1.Row{Values: wire.EncodeAll(v.List())})
	}
	return m
}

func wantPrinted(t *testing.T, format string, m *settv1.ExecuteStreamResponse, want string) {
	t.Helper()
	var out bytes.Buffer
	p, err := New(format, &out, &out)
	if err == nil {
		err = Print(p, m, true)
	}
	if want = strings.TrimPrefix(want, "\n"); err != nil || out.String() != want {
		t.Errorf("got %v\n%s\nwant\n%s", err, &out, want)
	}
}

func TestTable(t *testing.T) {
	m := result([]string{"name", "n", "\x1b[2J"}, []any{"穴熊", 1.5, nil}, []any{"a\nb", 1000, []any{"\u202e", 1}})
	m.Summary.Stats = &settv1.Stats{NodesCreated: 2, PropertiesSet: 4}
	wantPrinted(t, "table", m, `
name | n    | \x1b[2J
-----+------+--------------
穴熊 |  1.5 | null
a\nb | 1000 | ['\u202e', 1]
2 rows; nodes created: 2, properties set: 4
`)
}

func TestPlan(t *testing.T) {
	m := result([]string{"a"})
	m.Summary.Plan = &settv1.Plan{Operator: "Join", EstimatedRows: 12.4, Children: []*settv1.Plan{
		{Operator: "Filter", Details: "a.x", Children: []*settv1.Plan{{Operator: "Scan"}}}, {Operator: "Seek", EstimatedRows: 1e30},
	}}
	wantPrinted(t, "table", m, `
operator     | estimated rows
-------------+---------------
Join         |             12
├ Filter a.x |              0
│ └ Scan     |              0
└ Seek       |        1.0e+30
`)
}

func TestCSV(t *testing.T) {
	wantPrinted(t, "csv", result([]string{"=a", "b", "c"},
		[]any{nil, "", `say "hi",` + "\nbye"},
		[]any{"=1+1", " @SUM(A1)", "x;=1+1"},
		[]any{-1, -2.5, math.Inf(-1)},
		[]any{"-1", "\t+1", []any{"a", 1}},
	), `
'=a,b,c
,"","say ""hi"",
bye"
'=1+1,' @SUM(A1),"x;=1+1"
-1,-2.5,'-Infinity
'-1,"'	+1","[""a"",1]"
`)
	if got := (&csvPrinter{terminal: true}).text("a\x1b[2J"); got != `a\x1b[2J` {
		t.Errorf("a terminal gets %q", got)
	}
}

func TestJSON(t *testing.T) {
	wantPrinted(t, "json", result([]string{"a"}, []any{1.0}, []any{"\u009b"}), `{"columns":["a"],"rows":[[1.0],["\u009b"]],"notifications":[]}`+"\n")
}

func TestCaret(t *testing.T) {
	long := strings.Repeat("a", 100)
	for _, c := range []struct {
		text         string
		line, column int
		want         string
	}{
		{"one\r\n\t'穴\x1b' x", 2, 7, "\n   '穴\\x1b' x\n            ^"},
		{"RETURN", 1, 7, "\n  RETURN\n        ^"},
		{long + "X" + long, 1, 101, "\n  ..." + long[:60] + "X" + long[:59] + "...\n  " + strings.Repeat(" ", 63) + "^"},
		{"one", 2, 1, ""},
		{"one", 0, 0, ""},
	} {
		if got := Caret(c.text, status.Position{Line: c.line, Column: c.column}); got != c.want {
			t.Errorf("got%s\nwant%s", got, c.want)
		}
	}
}
