// Command sett is the command-line client of a Sett server. It speaks gRPC, and links no part of the engine.
// docs/cli.md is its manual.
package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/settdb/sett/cmd/internal/cli"
)

func main() { cli.Main(newRoot()) }

func newRoot() *cobra.Command {
	server := new(server)
	root := &cobra.Command{
		Use:   "sett",
		Short: "Talk to a Sett graph database",
		Long: "Talk to a Sett graph database.\n\n" +
			"Results go to standard output, and everything else to standard error.\n" +
			"The exit status is 0 for done, 1 for failed and 2 for wrong usage.",
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			return errors.Join(cli.FromEnvironment(cmd.Flag("addr")), server.login.fromEnvironment())
		},
		RunE: func(*cobra.Command, []string) error {
			return cli.Usagef("name a command, such as: sett query 'RETURN 1'")
		},
	}
	root.PersistentFlags().StringVar(&server.address, "addr", "127.0.0.1:7080", "the server's gRPC `address`, or several with commas between (SETT_ADDR)")
	server.login.bind(root.PersistentFlags())
	root.AddCommand(newQuery(server), newRun(server), newBackup(server), newMigrate(server), newSchema(server), newAdvise(server),
		newShell(server), newImport(server), newExport(server), newCluster(server))
	return root
}
