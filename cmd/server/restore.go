package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/settdb/sett/cmd/internal/backups"
	"github.com/settdb/sett/cmd/internal/cli"
	"github.com/settdb/sett/engine"
)

func newRestore(s *settings) *cobra.Command {
	return &cobra.Command{
		Use:   "restore FILE",
		Short: "Make a database from a backup",
		Long: "Make a database from a file that sett backup wrote, or from standard input if FILE is -.\n" +
			"If FILE is a folder, it takes the newest that sett backup --keep wrote there.\nThe directory must be absent or empty.",
		Args: cli.Args("FILE"),
		RunE: cli.Work(func(cmd *cobra.Command, args []string) error {
			if info, err := os.Stat(args[0]); err == nil && info.IsDir() && args[0] != "-" {
				if args[0], err = backups.Newest(args[0]); err != nil {
					return err
				}
			}
			backup := cmd.InOrStdin()
			if args[0] != "-" {
				file, err := os.Open(args[0])
				if err != nil {
					return err
				}
				defer func() { _ = file.Close() }()
				backup = file
			}
			if err := engine.Restore(cmd.Context(), backup, s.data); err != nil {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "Restored %s into %s\n", args[0], s.data)
			return nil
		}),
	}
}
