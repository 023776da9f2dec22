package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/settdb/sett/cmd/internal/cli"
	"github.com/settdb/sett/cmd/sett/internal/prompt"
	"github.com/settdb/sett/cmd/sett/internal/render"
	"github.com/settdb/sett/cmd/sett/internal/script"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/service/wire"
)

func newShell(server *server) *cobra.Command {
	var (
		flags   statementFlags
		history string
	)
	cmd := &cobra.Command{
		Use:   "shell",
		Short: "Run statements as they are typed",
		Long: "Run statements as they are typed. A semicolon ends each, and :help lists the shell's own commands.\n" +
			"In a pipe there is no prompt, and the first statement that fails ends the shell with the status 1.",
		Args: cli.Args(),
		RunE: cli.Work(func(cmd *cobra.Command, _ []string) error {
			session, err := flags.open(cmd, server)
			if err != nil {
				return err
			}
			defer func() { _ = session.Close() }()
			if err := cli.FromEnvironment(cmd.Flag("history-file")); err != nil {
				return err
			}
			if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(history, "~/") {
				history = filepath.Join(home, history[2:])
			}
			s := &shell{session: session, db: &database{session, server, session.client}, cmd: cmd, format: flags.format, signals: make(chan os.Signal, 1)}
			return s.serve(history)
		}),
	}
	flags.bind(cmd.Flags())
	cmd.Flags().StringVar(&history, "history-file", "~/.sett_history", "the `file` that keeps what is typed; empty for none (SETT_HISTORY_FILE)")
	return cmd
}

// shell is one run of the shell.
type shell struct {
	*session
	db       *database
	cmd      *cobra.Command
	format   string
	input    *prompt.Input
	splitter script.Splitter
	// signals takes the place of the command's context, which the first Ctrl-C ends for good.
	signals chan os.Signal

	// txFailed is set once the open transaction has failed. Statements are then refused until it is ended, so that
	// the rest of what was pasted does not commit without it.
	txFailed bool
	known    *prompt.Vocabulary // nil until it is asked for, and after each statement
}

var (
	errExit       = errors.New("the shell was asked to end")
	errTerminated = errors.New("interrupted")
)

func (s *shell) serve(historyFile string) error {
	signal.Notify(s.signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer signal.Stop(s.signals)
	s.input = prompt.Open(s.cmd.InOrStdin(), s.cmd.OutOrStdout(), s.cmd.ErrOrStderr(), historyFile, s.vocabulary)
	defer s.input.Close()
	if s.input.Interactive {
		if err := s.interruptibly(s.greet); err != nil {
			return readable(err)
		}
	}
	err := s.loop()
	if errors.Is(err, errExit) {
		err = nil
	}
	if s.tx == "" {
		return err
	}
	s.abandon()
	if err == nil && s.input.Interactive {
		remark(s.cmd, "The open transaction was rolled back")
		return nil
	}
	return errors.Join(err, errors.New("the open transaction was rolled back. Only :commit keeps its writes"))
}

func (s *shell) greet(ctx context.Context) error {
	if _, err := s.db.Run(ctx, "", "SHOW CURRENT USER", nil, nil); err != nil {
		return err
	}
	remark(s.cmd, "Connected to Sett at %s. End a statement with a semicolon. :help lists the commands, and Ctrl-D leaves.", s.server.address)
	return nil
}

func (s *shell) loop() error {
	for {
		line, err := s.line()
		switch {
		case errors.Is(err, prompt.ErrAborted):
			s.splitter = script.Splitter{}
			continue
		case errors.Is(err, io.EOF) && s.input.Interactive:
			fmt.Fprintln(s.cmd.ErrOrStderr())
			return nil
		case errors.Is(err, io.EOF):
			return s.runAll(s.splitter.Rest())
		case err != nil:
			return err
		}
		if err = s.take(line); err != nil && (!s.input.Interactive || errors.Is(err, errExit) || errors.Is(err, errTerminated)) {
			return err
		} else if err != nil {
			fmt.Fprintln(s.cmd.ErrOrStderr(), err)
		}
	}
}

// line reads on another goroutine, so that a signal is heard meanwhile.
func (s *shell) line() (string, error) {
	text := "sett> "
	switch {
	case s.splitter.Waiting():
		text = " ...> "
	case s.txFailed:
		text = "sett!> "
	case s.tx != "":
		text = "sett*> "
	}
	var line string
	read := make(chan error, 1)
	go func() {
		var err error
		line, err = s.input.Line(text)
		read <- err
	}()
	for {
		select {
		case err := <-read:
			return line, err
		case got := <-s.signals:
			if got != os.Interrupt || !s.input.Interactive {
				return "", errTerminated
			}
			s.splitter = script.Splitter{} // a terminal that has no editing has dropped the line itself
		}
	}
}

// take runs what a line completes.
func (s *shell) take(line string) error {
	if err := script.CheckUTF8(line); err != nil {
		s.splitter.Skip()
		return s.placed(errors.New(status.Of(err).Message))
	}
	command := strings.TrimSpace(line)
	if word := strings.TrimSuffix(command, ";"); word == "exit" || word == "quit" || word == "help" {
		command = ":" + word
	}
	if !s.splitter.Waiting() && strings.HasPrefix(command, ":") {
		s.splitter.Skip()
		s.input.Remember(command)
		return s.placed(s.interruptibly(func(ctx context.Context) error { return s.command(ctx, command[1:]) }))
	}
	complete := s.splitter.Add(line)
	if !s.splitter.Waiting() {
		s.input.Remember(s.splitter.OneLine())
	}
	return s.runAll(complete)
}

// placed makes the error of a command fit to print, with its line if nobody saw it typed.
func (s *shell) placed(err error) error {
	if err = readable(err); err == nil || s.input.Interactive {
		return err
	}
	return fmt.Errorf("<stdin>:%d: %w", s.splitter.Line(), err)
}

func (s *shell) runAll(statements []syntax.Piece) error {
	for _, statement := range statements {
		if err := s.interruptibly(func(ctx context.Context) error { return s.statement(ctx, statement) }); err != nil {
			return err
		}
	}
	return nil
}

// interruptibly runs work, which Ctrl-C cancels. Any other signal then ends the shell.
func (s *shell) interruptibly(work func(context.Context) error) error {
	ctx, cancel := context.WithCancel(context.WithoutCancel(s.cmd.Context()))
	defer cancel()
	done := make(chan error, 1)
	go func() { done <- work(ctx) }()
	select {
	case err := <-done:
		return err
	case got := <-s.signals:
		cancel()
		err := <-done
		if got != os.Interrupt || !s.input.Interactive && err == nil {
			return errors.Join(errTerminated, err)
		}
		return err
	}
}

func (s *shell) statement(ctx context.Context, piece syntax.Piece) error {
	if word := strings.ToLower(piece.Text); word == "begin" || word == "commit" || word == "rollback" {
		return s.placed(s.command(ctx, word))
	}
	if s.txFailed {
		return errors.New("the transaction has failed, so this was not run. End it with :rollback")
	}
	s.known = nil
	summary, err := s.run(ctx, piece.Text)
	for _, n := range summary.GetNotifications() {
		fmt.Fprintln(s.cmd.ErrOrStderr(), s.report(piece, wire.DecodePosition(n.GetPosition()), "notice: "+n.GetMessage()))
	}
	if err == nil {
		return nil
	}
	// A result that was cut short must not run into the next.
	s.printer, _ = render.New(s.format, s.cmd.OutOrStdout(), s.cmd.ErrOrStderr())
	report := s.report(piece, status.Position{}, err.Error())
	if e, ok := errors.AsType[*status.Error](err); ok {
		report = s.report(piece, e.Position, string(e.Code)+": "+e.Message)
	}
	if s.txFailed = s.tx != ""; s.txFailed && s.input.Interactive {
		report += "\nThe transaction is lost. End it with :rollback"
	}
	return errors.New(report)
}

func (s *shell) report(piece syntax.Piece, at status.Position, message string) string {
	if !s.input.Interactive {
		inInput := piece.Locate(at)
		message = fmt.Sprintf("<stdin>:%d:%d: %s", inInput.Line, inInput.Column, message)
	}
	return render.Printable(message) + render.Caret(piece.Text, at)
}
