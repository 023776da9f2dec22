// Package snb writes SNB×N as plain CSV with neo4j-admin's headers. That is the social network of the data set snb
// with its people, forums, posts and comments repeated N times. Copy c adds c × [Stride] to their ids, and all copies
// share the places, organisations, tags and tag classes.
package snb

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"
)

// Stride is the distance between the ids that one node has in two successive copies.
const Stride = 1_000_000_000_000_000

// mostCopies keeps every id within 64 bits.
const mostCopies = 9000

// ArgumentsFile is the file that holds the arguments of sett import, one a line. It is written last, so a directory
// that has it is whole.
const ArgumentsFile = "sett-args"

// Graph is SNB×N in a directory.
type Graph struct {
	Dir    string
	Copies int
	Tables []*Table // those of nodes come first
}

// Table is one file.
type Table struct {
	// Name is the type of the relationships, or the labels of the nodes with colons between.
	Name    string
	Edges   bool
	Path    string
	Columns []Column
	// Rows counts the rows of all copies.
	Rows int

	// lines holds the header and the rows of the source, whose fields are never quoted.
	lines [][]byte
}

// Column is a field of a header, such as id:ID(Person) or length:int.
type Column struct {
	Name, Type string
	// Group names the ids that the column holds, and is empty if it holds none.
	Group string
}

// repeated reports whether the column holds ids of which each copy has its own.
func (c Column) repeated() bool {
	return slices.Contains([]string{"Person", "Forum", "Post", "Comment"}, c.Group)
}

// Repeated reports whether each copy has rows of its own in the table.
func (t *Table) Repeated() bool { return slices.ContainsFunc(t.Columns, Column.repeated) }

// IDs returns the first column of the first copy.
func (t *Table) IDs() ([]int64, error) {
	ids := make([]int64, len(t.lines)-1)
	for i, line := range t.lines[1:] {
		field, _, _ := bytes.Cut(line, []byte("|"))
		id, err := strconv.ParseInt(string(field), 10, 64)
		if err != nil {
			return nil, fmt.Errorf("the source of %s, line %d: %w", t.Path, i+2, err)
		}
		ids[i] = id
	}
	return ids, nil
}

// Generate returns the graph of so many copies of the data set in source. It writes it to dir, unless it is there.
func Generate(source, dir string, copies int) (*Graph, error) {
	if copies < 1 || copies > mostCopies {
		return nil, fmt.Errorf("the number of copies is %d, and must be from 1 to %d", copies, mostCopies)
	}
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	g := &Graph{Dir: dir, Copies: copies}
	if err := g.describe(source); err != nil {
		return nil, err
	}
	arguments := []byte(strings.Join(g.SettArguments(), "\n") + "\n")
	count := []byte(strconv.Itoa(copies) + "\n")
	argumentsPath, countPath := filepath.Join(dir, ArgumentsFile), filepath.Join(dir, "copies")
	if holds(argumentsPath, arguments) && holds(countPath, count) {
		return g, nil
	}
	if err := errors.Join(os.MkdirAll(dir, 0o755), os.RemoveAll(argumentsPath), os.WriteFile(countPath, count, 0o644)); err != nil {
		return nil, err
	}
	var group errgroup.Group
	for _, t := range g.Tables {
		group.Go(func() error { return t.write(copies) })
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return g, os.WriteFile(argumentsPath, arguments, 0o644)
}

func holds(path string, want []byte) bool {
	got, err := os.ReadFile(path)
	return err == nil && bytes.Equal(got, want)
}

// describe reads the tables that the data set's arguments for neo4j-admin list.
func (g *Graph) describe(source string) error {
	arguments, err := os.ReadFile(filepath.Join(source, "arguments.txt"))
	if err != nil {
		return err
	}
	for argument := range strings.FieldsSeq(string(arguments)) {
		parts := strings.Split(argument, "=")
		if len(parts) != 3 {
			continue
		}
		t := &Table{Name: parts[1], Edges: parts[0] == "--relationships", Path: filepath.Join(g.Dir, strings.TrimSuffix(parts[2], ".gz"))}
		if err := t.read(filepath.Join(source, parts[2])); err != nil {
			return fmt.Errorf("reading %s: %w", parts[2], err)
		}
		if t.Repeated() {
			t.Rows *= g.Copies
		}
		g.Tables = append(g.Tables, t)
	}
	return nil
}

func (t *Table) read(path string) error {
	packed, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	unpacker, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return err
	}
	text, err := io.ReadAll(unpacker)
	if err != nil {
		return err
	}
	t.lines = bytes.Split(bytes.TrimSuffix(text, []byte("\n")), []byte("\n"))
	t.Rows = len(t.lines) - 1
	for field := range strings.SplitSeq(string(t.lines[0]), "|") {
		name, kind, _ := strings.Cut(field, ":")
		kind, group, _ := strings.Cut(strings.TrimSuffix(kind, ")"), "(")
		t.Columns = append(t.Columns, Column{Name: name, Type: kind, Group: group})
	}
	return nil
}

func (t *Table) write(copies int) error {
	if !t.Repeated() {
		copies = 1
	}
	file, err := os.Create(t.Path)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(file, 1<<20)
	fmt.Fprintf(w, "%s\n", t.lines[0])
	for c := range int64(copies) {
		for i, line := range t.lines[1:] {
			row, err := t.appendRow(w.AvailableBuffer(), line, c*Stride)
			if err != nil {
				return errors.Join(fmt.Errorf("the source of %s, line %d: %w", t.Path, i+2, err), file.Close())
			}
			_, _ = w.Write(row) // Flush reports it
		}
	}
	return errors.Join(w.Flush(), file.Close())
}

// appendRow appends a line of the source, with offset added to its repeated ids. Ids come before all other columns.
func (t *Table) appendRow(row, line []byte, offset int64) ([]byte, error) {
	for _, column := range t.Columns {
		if column.Group == "" {
			break
		}
		field, rest, more := bytes.Cut(line, []byte("|"))
		id, err := strconv.ParseInt(string(field), 10, 64)
		if err != nil {
			return nil, err
		}
		if column.repeated() {
			id += offset
		}
		row, line = strconv.AppendInt(row, id, 10), rest
		if more {
			row = append(row, '|')
		}
	}
	return append(append(row, line...), '\n'), nil
}

// Size returns the numbers of nodes and relationships.
func (g *Graph) Size() (nodes, relationships int) {
	for _, t := range g.Tables {
		if t.Edges {
			relationships += t.Rows
		} else {
			nodes += t.Rows
		}
	}
	return nodes, relationships
}

// SettArguments returns the arguments of sett import that load the graph.
func (g *Graph) SettArguments() []string {
	return g.appendTables([]string{"--id-type=integer", "--delimiter=|"}, "--edges")
}

// Neo4jArguments returns those of neo4j-admin.
func (g *Graph) Neo4jArguments() []string {
	return g.appendTables([]string{"--id-type=INTEGER", "--delimiter=|"}, "--relationships")
}

func (g *Graph) appendTables(arguments []string, edgesFlag string) []string {
	for _, t := range g.Tables {
		flag := "--nodes"
		if t.Edges {
			flag = edgesFlag
		}
		arguments = append(arguments, flag+"="+t.Name+"="+t.Path)
	}
	return arguments
}
