package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/settdb/sett/cmd/sett/internal/render"
	"github.com/settdb/sett/ddl/migrate"
)

func printStatus(cmd *cobra.Command, report *migrate.Report, failure error) error {
	if len(report.Migrations) == 0 {
		if failure == nil {
			remark(cmd, "There are no migrations. Write one with: sett migrate new NAME")
		}
		return nil
	}
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "version\tstate\tapplied at\tfile")
	for _, e := range report.Migrations {
		at, state := "-", string(e.State)
		if !e.AppliedAt.IsZero() {
			at = e.AppliedAt.UTC().Format(time.RFC3339)
		}
		if e.Done > 0 {
			state += fmt.Sprintf(" (%d done)", e.Done)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", render.Printable(string(cmp.Or(e.Version, "R"))), render.Printable(state), at, render.Printable(e.File))
	}
	return table.Flush()
}

func printPlan(cmd *cobra.Command, report *migrate.Report, failure error) error {
	var text strings.Builder
	for _, e := range report.Migrations {
		fmt.Fprintf(&text, "%s: %s\n", render.Printable(e.File), e.DryRun)
		for _, step := range e.Destructive {
			fmt.Fprintf(&text, "  line %d is destructive, as it %s: %.100s\n", step.Line, step.Effect, render.Printable(strings.Join(strings.Fields(step.Statement), " ")))
		}
	}
	_, err := io.WriteString(cmd.OutOrStdout(), text.String())
	if failure == nil {
		remark(cmd, "%s pending. Nothing was changed", english.Plural(len(report.Migrations), "migration", ""))
	}
	return err
}

func printCount(verb string) func(*cobra.Command, *migrate.Report, error) error {
	return func(cmd *cobra.Command, report *migrate.Report, failure error) (err error) {
		if failure == nil {
			_, err = fmt.Fprintln(cmd.OutOrStdout(), verb, english.Plural(len(report.Migrations), "migration", ""))
		}
		return err
	}
}
