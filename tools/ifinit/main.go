package main

import (
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

// run returns the exit status: 0 for no findings, 1 for some, and 2 for an error.
func run(args []string, stdout, stderr io.Writer) int {
	flags := flag.NewFlagSet("ifinit", flag.ContinueOnError)
	flags.SetOutput(stderr)
	fix := flags.Bool("fix", false, "move the statements out of the headers")
	if flags.Parse(args) != nil || flags.NArg() == 0 {
		fmt.Fprintln(stderr, "usage: ifinit [-fix] DIRECTORY...")
		return 2
	}
	status := 0
	for _, root := range flags.Args() {
		err := eachGoFile(root, func(path string) error {
			reports, err := checkFile(path, *fix)
			for _, report := range reports {
				fmt.Fprintln(stdout, report)
				status = 1
			}
			return err
		})
		if err != nil {
			fmt.Fprintln(stderr, "ifinit:", err)
			return 2
		}
	}
	return status
}

func eachGoFile(root string, visit func(path string) error) error {
	return filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		name := entry.Name()
		skipped := strings.HasPrefix(name, ".") || slices.Contains([]string{"bin", "node_modules", "testdata"}, name)
		switch {
		case entry.IsDir() && skipped && path != root:
			return fs.SkipDir
		case !entry.IsDir() && strings.HasSuffix(name, ".go"):
			return visit(path)
		}
		return nil
	})
}

// checkFile returns a line for each finding that is left.
func checkFile(path string, fix bool) (reports []string, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	s, err := parse(path, text)
	if err == nil && fix {
		s, err = s.hoistAll()
	}
	if err != nil {
		return nil, err
	}
	for _, f := range s.findings() {
		reports = append(reports, fmt.Sprintf("%s: the header of this %s %s. Give that statement a line of its own", s.files.Position(f.init.Pos()), f.keyword, f.reason))
	}
	if slices.Equal(s.text, text) {
		return reports, nil
	}
	return reports, os.WriteFile(path, s.text, 0o644)
}
