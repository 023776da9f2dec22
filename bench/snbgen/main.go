// Snbgen writes SNB×N as CSV, with a file sett-args that holds the arguments of sett import, one a line.
//
// Usage: go run ./snbgen [-copies N] DIR
package main

import (
	"flag"
	"fmt"
	"os"

	"github.com/settdb/sett/bench/internal/snb"
	"github.com/settdb/sett/internal/dataset"
)

func main() {
	copies := flag.Int("copies", 1, "how often the people, forums, posts and comments are repeated")
	flag.Parse()
	if flag.NArg() != 1 {
		fmt.Fprintln(os.Stderr, "usage: snbgen [-copies N] DIR")
		os.Exit(2)
	}
	if err := run(flag.Arg(0), *copies); err != nil {
		fmt.Fprintln(os.Stderr, "snbgen:", err)
		os.Exit(1)
	}
}

func run(dir string, copies int) error {
	source, err := dataset.Find("snb")
	if err != nil {
		return err
	}
	g, err := snb.Generate(source, dir, copies)
	if err != nil {
		return err
	}
	nodes, relationships := g.Size()
	fmt.Printf("%s has %d nodes and %d relationships\n", g.Dir, nodes, relationships)
	return nil
}
