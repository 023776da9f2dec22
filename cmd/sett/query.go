package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/settdb/sett/cmd/internal/cli"
	"github.com/settdb/sett/cmd/sett/internal/render"
	"github.com/settdb/sett/cmd/sett/internal/script"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/service/wire"
)

func newQuery(server *server) *cobra.Command {
	var flags statementFlags
	cmd := &cobra.Command{
		Use:     "query 'CYPHER'",
		Short:   "Run one statement",
		Long:    "Run one statement, which commits by itself. If it is -, it is read from standard input.",
		Example: `  sett query 'MATCH (b:Badger {name: $name}) RETURN b' --param 'name="Bramble"'`,
		Args:    cli.Args("the statement"),
		RunE: cli.Work(func(cmd *cobra.Command, args []string) error {
			session, err := flags.open(cmd, server)
			if err != nil {
				return err
			}
			defer func() { _ = session.Close() }()
			query, err := readQuery(args[0], cmd.InOrStdin())
			if err != nil {
				return err
			}
			summary, err := session.run(cmd.Context(), query)
			if e, ok := errors.AsType[*status.Error](err); ok {
				return errors.New(render.Printable(e.Error()) + render.Caret(query, e.Position))
			}
			for _, n := range summary.GetNotifications() {
				fmt.Fprintf(cmd.ErrOrStderr(), "notice: %s%s\n", render.Printable(n.GetMessage()), render.Caret(query, wire.DecodePosition(n.GetPosition())))
			}
			return err
		}),
	}
	flags.bind(cmd.Flags())
	return cmd
}

func readQuery(argument string, stdin io.Reader) (query string, err error) {
	if argument == "-" {
		query, err = script.Read(stdin)
	} else {
		query, err = argument, script.CheckUTF8(argument)
	}
	if e, ok := errors.AsType[*status.Error](err); ok {
		return "", fmt.Errorf("line %d, column %d of the statement: %s", e.Position.Line, e.Position.Column, e.Message)
	}
	if err == nil && strings.TrimSpace(query) == "" {
		return "", cli.Usagef("the statement is empty")
	}
	return query, err
}
