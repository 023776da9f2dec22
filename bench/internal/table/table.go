// Package table describes a graph as CSV files, so that every database can load the same one.
package table

import (
	"encoding/csv"
	"errors"
	"os"
	"path/filepath"
)

// Type is the type of a column.
type Type string

// The types. A vector is written as a list, such as [0.5,1].
const (
	Integer Type = "integer"
	Text    Type = "text"
	Vector  Type = "vector"
)

// Column is a property.
type Column struct {
	Name string
	Type Type
}

// Table is a file of the nodes with one label, or the relationships of one type. The first column of
// nodes is their key. The first two of relationships, source and target, are the keys of their ends.
type Table struct {
	Name string
	// From and To are the nodes at the ends, or nil in a table of nodes.
	From, To *Table
	Columns  []Column
	Path     string
	Rows     int
}

// Nodes describes a table of nodes.
func Nodes(label string, columns ...Column) *Table { return &Table{Name: label, Columns: columns} }

// Edges describes a table of relationships.
func Edges(relType string, from, to *Table, properties ...Column) *Table {
	ends := []Column{{"source", from.Key().Type}, {"target", to.Key().Type}}
	return &Table{Name: relType, From: from, To: to, Columns: append(ends, properties...)}
}

// Key returns the key of a table of nodes.
func (t *Table) Key() Column { return t.Columns[0] }

// Properties returns the columns that are stored.
func (t *Table) Properties() []Column {
	if t.From != nil {
		return t.Columns[2:]
	}
	return t.Columns
}

// Write makes the table's file in dir, with a header and the rows that fill adds.
func (t *Table) Write(dir string, fill func(add func(fields ...string))) error {
	t.Path = filepath.Join(dir, t.Name+".csv")
	file, err := os.Create(t.Path)
	if err != nil {
		return err
	}
	w := csv.NewWriter(file)
	header := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		header[i] = c.Name
	}
	_ = w.Write(header) // Error reports it
	fill(func(fields ...string) {
		_ = w.Write(fields)
		t.Rows++
	})
	w.Flush()
	return errors.Join(w.Error(), file.Close())
}
