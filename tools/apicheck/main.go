package main

import (
	"flag"
	"fmt"
	"io"
	"os"
)

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

// run returns the exit status: 0 for compatible, 1 for incompatible, and 2 if the trees could not be compared.
func run(args []string, stdout, stderr io.Writer) int {
	flags := flag.NewFlagSet("apicheck", flag.ContinueOnError)
	flags.SetOutput(stderr)
	verbose := flags.Bool("v", false, "list the exposed names of unsupported packages")
	if flags.Parse(args) != nil || flags.NArg() < 3 {
		fmt.Fprintln(stderr, "usage: apicheck [-v] OLD NEW PACKAGE...")
		return 2
	}
	var trees [2]*tree
	for i := range trees {
		var err error
		if trees[i], err = load(flags.Arg(i), flags.Args()[2:]); err != nil {
			fmt.Fprintf(stderr, "apicheck: %s: %v\n", flags.Arg(i), err)
			return 2
		}
	}
	exposed := exposedBy(trees[0])
	if *verbose {
		exposed.print(stdout)
	}
	changes := incompatibleChanges(trees[0], trees[1], exposed)
	for _, change := range changes {
		fmt.Fprintln(stdout, change)
	}
	if len(changes) > 0 {
		fmt.Fprintln(stderr, "apicheck: these changes break programs written against the release. See docs/compatibility.md")
		return 1
	}
	return 0
}
