package docs

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/value"
)

// TestTheAdviceIsAsShown checks each line of a text block against what the section's detector says of the query above it.
func TestTheAdviceIsAsShown(t *testing.T) {
	db := open(t)
	shown := regexp.MustCompile("(?s)```text\n(.*?)\n```")
	checked := 0
	for section := range strings.SplitSeq(read(t, "advisor.md"), "\n### ") {
		detector, _, _ := strings.Cut(section, "\n")
		want := shown.FindStringSubmatch(section)
		for i, block := range cypherBlock.FindAllStringSubmatch(section, -1) {
			result := run(t, db, block[1])
			if want == nil || i > 0 {
				continue
			}
			checked++
			for line := range strings.SplitSeq(want[1], "\n") {
				severity, advice, _ := strings.Cut(line, ": ")
				says := func(row []value.Value) bool {
					column := func(name string) value.Value { return row[slices.Index(result.Columns, name)] }
					is := func(name, text string) bool { return !column(name).IsNull() && column(name).Text() == text }
					return is("detector", detector) && is("severity", severity) &&
						(is("ddl", advice) || is("rewritten_query", advice) || strings.Contains(column("explanation").Text(), advice))
				}
				if !slices.ContainsFunc(result.Rows, says) {
					t.Errorf("%s does not say %s, but %v", detector, line, result.Rows)
				}
			}
		}
	}
	if checked < 16 {
		t.Errorf("only %d detectors show their advice", checked)
	}
}
