package main

import (
	"errors"
	"fmt"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/settdb/sett/cmd/internal/cli"
	"github.com/settdb/sett/cmd/sett/internal/render"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

func newSchema(server *server) *cobra.Command {
	var format reportFormat
	list := func(cmd *cobra.Command, query string, parameters map[string]value.Value) ([]string, error) {
		db, err := server.database()
		if err != nil {
			return nil, err
		}
		defer func() { _ = db.Close() }()
		return db.texts(cmd.Context(), query, parameters)
	}
	dump := &cobra.Command{
		Use: "dump", Short: "Print the schema as statements, in a stable order", Args: cli.Args(),
		RunE: cli.Work(func(cmd *cobra.Command, _ []string) error {
			statements, err := list(cmd, "CALL db.schema.dump()", nil)
			return printStatements(cmd, format, statements, err)
		}),
	}
	diff := &cobra.Command{
		Use: "diff FILE", Short: "Print the statements that would turn the schema into a file's", Args: cli.Args("FILE"),
		Long: "Print the statements that would turn the schema into the one that a file, or - for standard input,\n" +
			"makes in an empty database. It changes nothing, and exits with 1 if there are any.",
		RunE: cli.Work(func(cmd *cobra.Command, args []string) error {
			var statements []string
			file, _, err := readFile(args[0], cmd.InOrStdin())
			if err == nil {
				statements, err = list(cmd, "CALL db.schema.diff($script)", map[string]value.Value{"script": value.String(file.text)})
			}
			if e, ok := errors.AsType[*status.Error](err); ok && e.Position.Line > 0 {
				err = file.inFile(e.Position, err)
			}
			if err := printStatements(cmd, format, statements, err); err != nil || len(statements) == 0 {
				return err
			}
			return fmt.Errorf("the schema differs from that of %s by %s", render.Printable(file.name), english.Plural(len(statements), "statement", ""))
		}),
	}
	cmd := group("schema", "Print the schema, or compare it with a file", dump, diff)
	format.bind(cmd.PersistentFlags())
	return cmd
}

// printStatements prints a script that can be run as it is, unless it goes to a terminal and has control characters.
func printStatements(cmd *cobra.Command, format reportFormat, statements []string, failure error) error {
	out := cmd.OutOrStdout()
	if format.json {
		return errors.Join(readable(failure), printJSON(out, struct {
			Statements []string `json:"statements"`
			Error      *problem `json:"error,omitempty"`
		}{append([]string{}, statements...), problemOf(failure)}))
	}
	for i := 0; failure == nil && i < len(statements); i++ {
		if render.IsTerminal(out) {
			statements[i] = render.Printable(statements[i])
		}
		_, failure = fmt.Fprintln(out, statements[i]+";")
	}
	return readable(failure)
}
