package main

import (
	"fmt"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/settdb/sett/cmd/internal/cli"
	"github.com/settdb/sett/engine"
)

func newCheck(s *settings) *cobra.Command {
	return &cobra.Command{
		Use:   "check",
		Short: "Verify a stopped database",
		Long: "Verify the records, adjacency, counts and indexes of a database that no server has open.\n" +
			"It prints one line for each problem, and exits with 1 if there is any.",
		Args: cli.Args(),
		RunE: cli.Work(func(cmd *cobra.Command, _ []string) error {
			problems, err := engine.Check(cmd.Context(), s.data, s.options(cmd.ErrOrStderr()))
			for _, problem := range problems {
				fmt.Fprintln(cmd.OutOrStdout(), problem)
			}
			if err != nil {
				return err
			}
			if len(problems) > 0 {
				return fmt.Errorf("%s has %s. Keep a copy of it, and restore a backup into a new directory", s.data, english.Plural(len(problems), "problem", ""))
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s: no problems found\n", s.data)
			return err
		}),
	}
}
