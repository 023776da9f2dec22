package main

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/cmd/internal/cli"
	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service"
)

// fixture is a server in this process, and a directory for the files of its client.
type fixture struct {
	*testing.T
	db        *engine.DB
	addr, dir string
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func serve(t *testing.T, statements ...string) fixture {
	t.Helper()
	db, config := must(engine.Open(t.TempDir(), engine.Options{CacheSize: 64 << 20})), service.Defaults()
	config.GRPC = "127.0.0.1:0"
	config.HTTP = ""
	config.Bolt = ""
	server := must(service.Start(db, config))
	t.Cleanup(func() {
		server.Close()
		must(0, db.Close())
	})
	f := fixture{t, db, server.GRPCAddr(), t.TempDir()}
	for _, statement := range statements {
		f.rows(statement)
	}
	return f
}

// rows returns the result of a statement, with its rows sorted.
func (f fixture) rows(query string) string {
	f.Helper()
	result, err := f.db.Execute(f.Context(), engine.Request{Query: query})
	if err != nil {
		f.Fatalf("%s: %v", query, err)
	}
	var rows []string
	for _, row := range result.Rows {
		var cells []string
		for _, v := range row {
			cells = append(cells, v.String())
		}
		rows = append(rows, strings.Join(cells, " "))
	}
	slices.Sort(rows)
	return strings.Join(rows, "; ")
}

func (f fixture) want(query, want string) {
	f.Helper()
	if got := f.rows(query); got != want {
		f.Errorf("%s\n got %s\nwant %s", query, got, want)
	}
}

// write makes files from pairs of name and content.
func (f fixture) write(pairs ...string) {
	for pair := range slices.Chunk(pairs, 2) {
		must(0, os.WriteFile(filepath.Join(f.dir, pair[0]), []byte(pair[1]), 0o600))
	}
}

func (f fixture) read(name string) string {
	return strings.ReplaceAll(string(must(os.ReadFile(filepath.Join(f.dir, name)))), f.dir+"/", "")
}

// run runs a command line, in which @ stands for the directory, and returns its status and all that it printed.
func (f fixture) run(line, stdin string) (int, string) {
	var output bytes.Buffer
	root := newRoot()
	root.SetIn(strings.NewReader(stdin))
	status := cli.Run(f.Context(), root, strings.Fields("--addr "+f.addr+" "+strings.ReplaceAll(line, "@", f.dir+"/")), &output, &output)
	return status, strings.ReplaceAll(output.String(), f.dir+"/", "")
}

// sett fails the test unless a command line has the status, and prints each of the phrases.
func (f fixture) sett(line string, status int, phrases ...string) {
	f.Helper()
	got, output := f.run(line, "")
	if got != status || slices.ContainsFunc(phrases, func(p string) bool { return !strings.Contains(output, p) }) {
		f.Fatalf("sett %s\ngot the status %d, want %d and %q:\n%s", line, got, status, phrases, output)
	}
}
