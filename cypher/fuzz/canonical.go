package fuzz

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/settdb/sett/cypher/value"
)

// Canonical returns one line for each row. Two answers to q agree exactly if their lines are equal.
// Nodes and relationships are written by content, so that answers from two databases can be compared.
func (q Query) Canonical(rows [][]value.Value) []string {
	lines := make([]string, len(rows))
	for i, row := range rows {
		cells := make([]string, len(row))
		for j, v := range row {
			var k kind
			if j < len(q.columns) {
				k = q.columns[j]
			}
			cells[j] = q.cell(v, k)
		}
		lines[i] = strings.Join(cells, " | ")
	}
	if !q.ordered {
		slices.Sort(lines)
	}
	return lines
}

func (q Query) cell(v value.Value, k kind) string {
	switch v.Kind() {
	case value.KindFloat:
		switch f := v.Float(); {
		case k == roughKind && math.Abs(f) < 1e-12:
			return "0.0"
		case k == roughKind:
			return strconv.FormatFloat(f, 'e', 9, 64)
		case q.blurred && f == math.Trunc(f) && math.Abs(f) < math.MaxInt64:
			return strconv.FormatInt(int64(f), 10)
		}
	case value.KindString:
		if s := v.Text(); len(s) > 200 {
			return fmt.Sprintf("<%d bytes, %x>", len(s), xxhash.Sum64String(s))
		}
	case value.KindList:
		items := q.cells(v.List())
		if !k.exact() {
			slices.Sort(items)
		}
		return "[" + strings.Join(items, ", ") + "]"
	case value.KindMap:
		entries := q.cells(v.Values())
		for i, key := range v.Keys() {
			entries[i] = key + ": " + entries[i]
		}
		return "{" + strings.Join(entries, ", ") + "}"
	case value.KindNode:
		n := v.Node()
		return "(" + strings.Join(slices.Sorted(slices.Values(n.Labels)), ":") + q.cell(n.Properties, "") + ")"
	case value.KindRelationship:
		return "[:" + v.Relationship().Type + q.cell(v.Relationship().Properties, "") + "]"
	case value.KindPath:
		return "<" + strings.Join(q.cells(v.Path()), "-") + ">"
	case value.KindDate, value.KindTime, value.KindLocalTime, value.KindDateTime, value.KindLocalDateTime, value.KindDuration:
		return v.Kind().String() + " " + v.String()
	}
	return v.String()
}

func (q Query) cells(values []value.Value) []string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = q.cell(v, "")
	}
	return texts
}

// Difference describes how two lists of canonical lines differ, in a few lines. It is "" if they do not.
func Difference(a, b []string) string {
	if slices.Equal(a, b) {
		return ""
	}
	text := fmt.Sprintf("%d rows (-) against %d (+)", len(a), len(b))
	extra := func(sign string, these, others []string) (shown int) {
		counts := map[string]int{}
		for _, line := range others {
			counts[line]++
		}
		for _, line := range these {
			counts[line]--
			if counts[line] < 0 && shown < 2 {
				text += fmt.Sprintf("\n%s %.400s", sign, line)
				shown++
			}
		}
		return shown
	}
	if extra("-", a, b)+extra("+", b, a) == 0 {
		for i := range a {
			if a[i] != b[i] {
				return fmt.Sprintf("the same rows in another order, from row %d\n- %.400s\n+ %.400s", i+1, a[i], b[i])
			}
		}
	}
	return text
}
