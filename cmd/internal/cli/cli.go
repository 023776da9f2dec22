// Package cli holds what settd and sett have in common as commands: exit statuses, signals, and flags that
// can come from the environment.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// The exit statuses.
const (
	Done       = 0
	Failed     = 1
	WrongUsage = 2
)

// failure is an error from the work of a command. Any other error is in how the command was called.
type failure struct{ error }

type usage struct{ error }

// Usagef returns an error in how the command was called, for one that only its work can find.
func Usagef(format string, args ...any) error { return usage{fmt.Errorf(format, args...)} }

// Work adapts the work of a command to cobra, so that its errors give the status [Failed].
func Work(work func(cmd *cobra.Command, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		err := work(cmd, args)
		if _, wrong := errors.AsType[usage](err); err == nil || wrong {
			return err
		}
		return failure{err}
	}
}

// Args returns a check that there is one argument for each name.
func Args(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return fmt.Errorf("%s is missing", names[len(args)])
		case len(args) > len(names):
			return fmt.Errorf("%.40q is one argument too many for %s. Put quotes around an argument that has spaces", args[len(names)], cmd.CommandPath())
		}
		return nil
	}
}

// Main runs root as the process. The first SIGINT or SIGTERM ends the command's context, and a second the process.
func Main(root *cobra.Command) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	os.Exit(Run(ctx, root, os.Args[1:], os.Stdout, os.Stderr))
}

// Run runs root, prints its error, and returns the exit status.
func Run(ctx context.Context, root *cobra.Command, args []string, stdout, stderr io.Writer) int {
	root.SetArgs(append([]string{}, args...))
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.SilenceErrors, root.SilenceUsage = true, true
	if info, ok := debug.ReadBuildInfo(); ok {
		root.Version = info.Main.Version
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return Done
	}
	fmt.Fprintf(stderr, "%s: %v\n", root.Name(), err)
	if _, failed := errors.AsType[failure](err); failed {
		return Failed
	}
	fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
	return WrongUsage
}

// Variable returns the environment variable of a flag: SETT_IMPORT_DIR for import-dir.
func Variable(flag string) string {
	return "SETT_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// FromEnvironment sets a flag that is not on the command line from its variable. An empty variable empties a
// string, and counts as unset for any other type.
func FromEnvironment(flag *pflag.Flag) error {
	text, set := os.LookupEnv(Variable(flag.Name))
	if !set || flag.Changed || text == "" && flag.Value.Type() != "string" {
		return nil
	}
	if err := flag.Value.Set(text); err != nil {
		return fmt.Errorf("invalid value %q of %s: %w", text, Variable(flag.Name), err)
	}
	return nil
}
