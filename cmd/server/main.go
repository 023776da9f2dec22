// Command settd is the Sett server. It also checks and restores a database that is not being served.
// docs/server.md is its manual.
package main

import (
	"errors"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/settdb/sett/cmd/internal/cli"
)

func main() { cli.Main(newRoot(newSettings())) }

func newRoot(s *settings) *cobra.Command {
	root := &cobra.Command{
		Use:   "settd",
		Short: "Serve a Sett graph database",
		Long: "Serve a Sett graph database over gRPC, REST, Bolt and Neo4j's HTTP API.\n\n" +
			"Every flag is also an environment variable: --import-dir is SETT_IMPORT_DIR.",
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) (err error) {
			cmd.Flags().VisitAll(func(flag *pflag.Flag) {
				if _, cobras := flag.Annotations[cobra.FlagSetByCobraAnnotation]; !cobras {
					err = errors.Join(err, cli.FromEnvironment(flag))
				}
			})
			if s.data == "" {
				err = errors.Join(err, errors.New("--data is empty. Name the database's directory"))
			}
			return errors.Join(err, s.fitMemory(cmd.Flags()))
		},
		RunE: cli.Work(func(cmd *cobra.Command, _ []string) error { return serve(cmd.Context(), s, cmd.ErrOrStderr()) }),
	}
	root.CompletionOptions.HiddenDefaultCmd = true
	s.bindDatabase(root.PersistentFlags())
	s.bindServer(root.Flags())
	root.AddCommand(newCheck(s), newRestore(s))
	return root
}
