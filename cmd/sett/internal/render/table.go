package render

import (
	"fmt"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
)

const (
	// A longer cell is printed whole, but does not widen the other rows.
	widestColumn = 240
	// The widths come from so many rows, and later ones are printed as they come.
	rowsToAlign = 10_000
)

// table prints aligned columns, and a plan as a tree.
type table struct {
	output
	columns []string
	waiting [][]cell
	widths  []int // nil until the heading is printed
	rows    int
}

type cell struct {
	text  string
	right bool
}

func (t *table) begin(columns []string) { *t = table{output: t.output, columns: columns} }

func (t *table) row(_ *settv1.Row, values []value.Value) {
	cells := make([]cell, len(values))
	for i, v := range values {
		text := v.Text()
		if v.Kind() != value.KindString {
			text = v.String()
		}
		cells[i] = cell{Printable(text), v.Kind() == value.KindInt || v.Kind() == value.KindFloat}
	}
	t.waiting = append(t.waiting, cells)
	t.rows++
	if t.rows >= rowsToAlign {
		t.printWaiting()
	}
}

func (t *table) printWaiting() {
	if t.widths == nil {
		heading := make([]cell, len(t.columns))
		for i, name := range t.columns {
			heading[i].text = Printable(name)
		}
		t.widths = printHeading(t.output, heading, t.waiting)
	}
	for _, cells := range t.waiting {
		printLine(t.output, cells, t.widths)
	}
	t.waiting = t.waiting[:0]
}

func (t *table) end(summary *settv1.Summary) {
	plan := summary.GetPlan()
	// EXPLAIN has columns, but runs nothing: an empty table would say that nothing matched.
	hasTable := len(t.columns) > 0 && (t.rows > 0 || plan == nil || plan.Rows != nil)
	if hasTable {
		t.printWaiting()
	}
	if plan != nil {
		if hasTable {
			fmt.Fprintln(t.out)
		}
		printPlan(t.output, plan)
	}
	t.remark(outcome(hasTable, t.rows, summary.GetStats()))
}

// printHeading prints a heading and its rule, and returns the widths that fit it and the rows.
func printHeading(o output, heading []cell, rows [][]cell) []int {
	widths, rules := make([]int, len(heading)), make([]string, len(heading))
	for i := range heading {
		widths[i] = runewidth.StringWidth(heading[i].text)
		for _, row := range rows {
			if i < len(row) {
				widths[i] = max(widths[i], runewidth.StringWidth(row[i].text))
			}
		}
		widths[i] = min(widths[i], widestColumn)
		rules[i] = strings.Repeat("-", widths[i])
	}
	printLine(o, heading, widths)
	fmt.Fprintln(o.out, strings.Join(rules, "-+-"))
	return widths
}

func printLine(o output, cells []cell, widths []int) {
	texts := make([]string, len(cells))
	for i, c := range cells {
		switch {
		case i < len(widths) && c.right:
			texts[i] = runewidth.FillLeft(c.text, widths[i])
		case i < len(widths)-1:
			texts[i] = runewidth.FillRight(c.text, widths[i])
		default:
			texts[i] = c.text
		}
	}
	fmt.Fprintln(o.out, strings.Join(texts, " | "))
}
