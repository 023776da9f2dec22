package render

import (
	"fmt"
	"math"
	"strings"
	"unicode"

	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/plainjson"
)

// csvPrinter prints RFC 4180 with \n line ends. Null is an empty cell and the empty string is "", as LOAD CSV
// reads them; encoding/csv cannot tell the two apart. Lists, maps and entities are JSON.
type csvPrinter struct {
	output
	// terminal is set if the text goes straight to one. A file gets its control characters as they are.
	terminal bool
	started  bool
}

func (p *csvPrinter) begin(columns []string) {
	if len(columns) == 0 {
		return
	}
	if p.started {
		fmt.Fprintln(p.out)
	}
	p.started = true
	cells := make([]string, len(columns))
	for i, name := range columns {
		cells[i] = p.text(name)
	}
	fmt.Fprintln(p.out, strings.Join(cells, ","))
}

func (p *csvPrinter) row(m *settv1.Row, values []value.Value) {
	cells := make([]string, len(values))
	for i, v := range values {
		cells[i] = p.cell(v, m.GetValues()[i])
	}
	fmt.Fprintln(p.out, strings.Join(cells, ","))
}

func (p *csvPrinter) end(summary *settv1.Summary) { p.remark(outcome(false, 0, summary.GetStats())) }

func (p *csvPrinter) cell(v value.Value, m *settv1.Value) string {
	switch v.Kind() {
	case value.KindNull:
		return ""
	case value.KindString:
		return p.text(v.Text())
	}
	text := string(plainjson.Style{}.Append(nil, m))
	if v.Kind() == value.KindInt || v.Kind() == value.KindFloat && !math.IsInf(v.Float(), 0) && !math.IsNaN(v.Float()) {
		return text
	}
	return p.text(strings.Trim(text, `"`)) // what JSON makes a string, such as a date, needs no escapes
}

func (p *csvPrinter) text(s string) string {
	s = Guarded(s)
	if p.terminal {
		s = Printable(s)
	}
	return Quoted(s)
}

// Guarded returns s with an apostrophe before it if a spreadsheet could run it as a formula.
func Guarded(s string) string {
	if CouldBeFormula(s) {
		return "'" + s
	}
	return s
}

// Quoted returns s as a cell of CSV.
func Quoted(s string) string {
	// Spreadsheets in many locales split at semicolons, which would start a new and unguarded cell.
	if s == "" || s != strings.TrimSpace(s) || strings.ContainsAny(s, "\",;\t\r\n") {
		return `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return s
}

// CouldBeFormula reports whether a spreadsheet could run a cell that holds s.
func CouldBeFormula(s string) bool {
	for _, r := range s {
		if r == '\t' || r == '\r' || !unicode.IsSpace(r) {
			return strings.ContainsRune("=+-@\t\r＝＋－＠", r)
		}
	}
	return false
}
