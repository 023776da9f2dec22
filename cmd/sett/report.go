package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/settdb/sett/cmd/internal/cli"
	"github.com/settdb/sett/cmd/sett/internal/render"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/ddl/migrate"
)

// reportFormat is the --format of the commands that print a report, and not the rows of a statement.
type reportFormat struct{ json bool }

func (f *reportFormat) bind(flags *pflag.FlagSet) {
	flags.VarP(f, "format", "f", "the `format` of the report: text or json")
}

func (f *reportFormat) Type() string { return "format" }

func (f *reportFormat) String() string {
	if f.json {
		return "json"
	}
	return "text"
}

func (f *reportFormat) Set(name string) error {
	if name != "text" && name != "table" && name != "json" {
		return errors.New("it takes text or json")
	}
	f.json = name == "json"
	return nil
}

func printJSON(w io.Writer, report any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(report)
}

// problem is an error in a JSON report.
type problem struct {
	Code    status.Code `json:"code,omitempty"`
	Message string      `json:"message"`
	File    string      `json:"file,omitempty"`
	Line    int         `json:"line,omitempty"`
	Column  int         `json:"column,omitempty"`
}

func problemOf(err error) *problem {
	if err == nil {
		return nil
	}
	p := &problem{Message: err.Error()}
	if e, ok := errors.AsType[*status.Error](err); ok {
		p.Code = e.Code
	}
	if e, ok := errors.AsType[*migrate.Error](err); ok {
		p.File = e.Script.Path
		p.Line = e.At.Line
		p.Column = e.At.Column
	}
	return p
}

// inFile gives an error its file, and its place in that if it has one.
func (s source) inFile(at status.Position, err error) error {
	return &migrate.Error{Script: &migrate.Script{Path: s.name, Text: s.text}, At: at, Err: err}
}

// readable makes an error safe for a terminal, and shows the line of a file that it is about.
func readable(err error) error {
	if err == nil {
		return nil
	}
	if e, ok := errors.AsType[*migrate.Error](err); ok && e.At.Line > 0 {
		return errors.New(strings.TrimSpace(source{e.Script.Path, e.Script.Text}.report(e.At, e.Message()) + "\n" + e.Outcome))
	}
	if text := printableLines(err.Error()); text != err.Error() {
		return errors.New(text)
	}
	return err
}

func printableLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = render.Printable(line)
	}
	return strings.Join(lines, "\n")
}

func remark(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintln(cmd.ErrOrStderr(), render.Printable(fmt.Sprintf(format, args...)))
}

// group returns a command that only holds others.
func group(use, short string, commands ...*cobra.Command) *cobra.Command {
	var names []string
	for _, c := range commands {
		names = append(names, c.Name())
	}
	cmd := &cobra.Command{Use: use, Short: short, RunE: func(cmd *cobra.Command, _ []string) error {
		return cli.Usagef("%s takes one of: %s", cmd.CommandPath(), strings.Join(names, ", "))
	}}
	cmd.AddCommand(commands...)
	return cmd
}
