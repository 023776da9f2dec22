package main

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"text/tabwriter"
)

// tally counts the outcomes of a run.
type tally struct {
	families map[string]*counts
	rulings  map[string]int
	seen     map[string]bool // the texts of the queries
}

type counts struct{ queries, withRows, bothFail, ruled, unexplained int }

func (t *tally) of(family string) *counts {
	if t.families[family] == nil {
		t.families[family] = &counts{}
	}
	return t.families[family]
}

func (t *tally) total() (sum counts) {
	for _, c := range t.families {
		sum = counts{sum.queries + c.queries, sum.withRows + c.withRows, sum.bothFail + c.bothFail, sum.ruled + c.ruled, sum.unexplained + c.unexplained}
	}
	return sum
}

func (t *tally) print(out io.Writer) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "\tqueries\tsame rows, not none\tboth fail\truled\tunexplained\t")
	line := func(name string, c counts) {
		fmt.Fprintf(table, "%s\t%d\t%d\t%d\t%d\t%d\t\n", name, c.queries, c.withRows, c.bothFail, c.ruled, c.unexplained)
	}
	for _, name := range slices.Sorted(maps.Keys(t.families)) {
		line(name, *t.families[name])
	}
	line("all", t.total())
	if err := table.Flush(); err != nil {
		return err
	}
	fmt.Fprintf(out, "distinct queries: %d\n", len(t.seen))
	for _, name := range slices.Sorted(maps.Keys(t.rulings)) {
		fmt.Fprintf(out, "ruling %s: %d\n", name, t.rulings[name])
	}
	return nil
}
