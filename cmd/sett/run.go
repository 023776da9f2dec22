package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/settdb/sett/cmd/internal/cli"
	"github.com/settdb/sett/cmd/sett/internal/render"
	"github.com/settdb/sett/cmd/sett/internal/script"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/service/wire"
)

func newRun(server *server) *cobra.Command {
	var flags statementFlags
	cmd := &cobra.Command{
		Use:   "run FILE.cypher",
		Short: "Run the statements of a file",
		Long: "Run the statements of a file, or of standard input if it is -. Semicolons separate them.\n" +
			"Each commits by itself, and the first that fails ends the run.",
		Args: cli.Args("FILE.cypher"),
		RunE: cli.Work(func(cmd *cobra.Command, args []string) error {
			session, err := flags.open(cmd, server)
			if err != nil {
				return err
			}
			defer func() { _ = session.Close() }()
			return runFile(cmd, session, args[0])
		}),
	}
	flags.bind(cmd.Flags())
	return cmd
}

func runFile(cmd *cobra.Command, session *session, name string) error {
	file, pieces, err := readFile(name, cmd.InOrStdin())
	if e, ok := errors.AsType[*status.Error](err); ok {
		return fmt.Errorf("%s\nNothing was run", file.report(e.Position, e.Message))
	}
	if err != nil {
		return err
	}
	for i, piece := range pieces {
		summary, err := session.run(cmd.Context(), piece.Text)
		if err != nil {
			at, message := piece.At, err.Error()
			if e, ok := errors.AsType[*status.Error](err); ok {
				at, message = piece.Locate(e.Position), string(e.Code)+": "+e.Message
			}
			return fmt.Errorf("%s\nStopped at statement %d of %d, with %d committed before it", file.report(at, message), i+1, len(pieces), i)
		}
		for _, n := range summary.GetNotifications() {
			fmt.Fprintln(cmd.ErrOrStderr(), file.report(piece.Locate(wire.DecodePosition(n.GetPosition())), "notice: "+n.GetMessage()))
		}
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "Ran %s\n", english.Plural(len(pieces), "statement", ""))
	return nil
}

// source is a script, under the name that messages give it.
type source struct{ name, text string }

func readFile(name string, stdin io.Reader) (file source, pieces []syntax.Piece, err error) {
	file.name = "<stdin>"
	if name != "-" {
		opened, err := os.Open(name)
		if err != nil {
			return file, nil, err
		}
		defer func() { _ = opened.Close() }()
		file.name, stdin = name, opened
	}
	if file.text, err = script.Read(stdin); err == nil {
		pieces, err = syntax.Split(file.text)
	}
	return file, pieces, err
}

func (s source) report(at status.Position, message string) string {
	return render.Printable(fmt.Sprintf("%s:%d:%d: %s", s.name, at.Line, at.Column, message)) + render.Caret(s.text, at)
}
