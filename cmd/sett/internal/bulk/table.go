package bulk

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/settdb/sett/cypher/csv"
	"github.com/settdb/sett/cypher/value"
)

// maxRecordBytes is the largest request that a server takes by default.
const maxRecordBytes = 256 << 20

// file is what it takes to say where a row is.
type file struct {
	index int
	path  string
	// header is nil for JSON Lines, where each row has its own.
	header *header
}

// record is one row of a file, before it is converted.
type record struct {
	file   *file
	line   int
	raw    string
	header *header
	cells  []value.Value
	// flaw is set if it could not be split into cells.
	flaw *RowError
}

// RowError is what is wrong at a place in a file.
type RowError struct {
	Path string
	// Column counts the fields of a delimited row, and the characters of a line of JSON.
	Line, Column int
	// Name is that of the column, if it has one.
	Name   string
	Reason string
	// Skippable says that the fault is only this row's.
	Skippable bool
}

func (e *RowError) Error() string {
	name := ""
	if e.Name != "" {
		name = fmt.Sprintf(" (%.80s)", e.Name)
	}
	return fmt.Sprintf("%s, line %d, column %d%s: %s", e.Path, e.Line, e.Column, name, e.Reason)
}

// errorAt returns the error for a cell of the record.
func (rec *record) errorAt(column int, reason string) *RowError {
	e := &RowError{Path: rec.file.path, Line: rec.line, Column: column + 1, Reason: reason, Skippable: true}
	if rec.header != nil && column < len(rec.header.columns) {
		e.Name = rec.header.columns[column].text
	}
	if rec.file.header == nil {
		e.Column = 1 + utf8.RuneCountInString(rec.raw[:max(strings.Index(rec.raw, `"`+e.Name+`"`), 0)])
	}
	return e
}

// source fills in the next record, whose cells it may reuse, or returns io.EOF.
type source func(*record) error

// table is one [Input] while it is read.
type table struct {
	Input
	*reader
	// notations holds each column's, by its heading.
	notations map[string]*csv.Notation
	lastTaken string

	// The files after the first are read as that was.
	heading   []string
	header    *header
	delimiter rune
}

// open returns the records of a file, until done is called.
func (t *table) open(path string) (_ source, done func(), err error) {
	opened, done := os.Stdin, func() {}
	if path == "-" {
		path = "<stdin>"
	} else if opened, err = os.Open(path); err != nil {
		return nil, done, fmt.Errorf("cannot read %s: %w", path, errors.Unwrap(err))
	} else {
		done = func() { _ = opened.Close() } // it was only read
	}
	f := &file{path: path}
	text, err := csv.NewText(countedFile{opened, &t.progress.read}, t.options.Encoding)
	if err != nil {
		return nil, done, located(f, err)
	}
	head, _ := text.Peek(1024) // an error comes again with the first row
	var next source
	switch head = bytes.TrimSpace(head); {
	case t.header == nil && (bytes.HasPrefix(head, []byte("{")) || len(head) == 0 && strings.Contains(strings.ToLower(path), "json")):
		next = t.jsonLines(f, text)
	case t.header == nil && bytes.HasPrefix(head, []byte("[")) && bytes.HasPrefix(bytes.TrimSpace(head[1:]), []byte("{")):
		err = &RowError{Path: path, Line: 1, Column: 1, Reason: "it is one JSON array. Save it with an object on each line, as jq -c '.[]' does"}
	default:
		next, err = t.delimited(f, text)
		if err == nil && isRegular(opened) {
			closeFile := done
			var stop func()
			next, stop = splitAhead(next)
			done = func() {
				stop()
				closeFile()
			}
		}
	}
	t.journal.add(f)
	return next, done, err
}

func isRegular(f *os.File) bool {
	info, err := f.Stat()
	return err == nil && info.Mode().IsRegular()
}

// located gives an error of package csv its file, and the flag that would settle it.
func located(f *file, err error) *RowError {
	e := &RowError{Path: f.path, Line: 1, Column: 1, Reason: err.Error()}
	if fault, ok := errors.AsType[*csv.Fault](err); ok {
		e.Line = fault.Line
		e.Column = fault.Field
		e.Reason = fault.Err.Error()
		e.Skippable = fault.OneRow
	}
	if f.header != nil && e.Column <= len(f.header.columns) {
		e.Name = f.header.columns[e.Column-1].text
	}
	if errors.Is(err, csv.ErrEncoding) {
		e.Reason += ", or name its encoding with --encoding"
	} else if errors.Is(err, csv.ErrShortRow) {
		e.Reason += ". Complete it, or read what is missing as null with --short-rows"
	}
	return e
}

func (t *table) delimited(f *file, text csv.Text) (source, error) {
	options := csv.Options{
		Delimiter: t.options.Delimiter, Header: t.header == nil, Names: t.heading,
		MaxRecordBytes: maxRecordBytes, RepeatedNames: true, WholeRows: !t.options.ShortRows,
	}
	if len(t.heading) > 1 {
		options.Delimiter = t.delimiter
	}
	rows, err := csv.NewReader(text, options)
	if err != nil {
		return nil, located(f, err)
	}
	if t.header == nil {
		t.heading, t.delimiter = rows.Header(), rows.Delimiter()
		if t.heading == nil {
			return nil, &RowError{Path: f.path, Line: 1, Column: 1, Reason: "the file is empty. Even a file with no rows needs its header"}
		}
		var fault *cellFault
		if t.header, fault = t.headerOf(f, t.heading); fault != nil {
			return nil, &RowError{Path: f.path, Line: rows.Line(), Column: fault.column + 1, Name: t.heading[fault.column], Reason: fault.err.Error()}
		}
	}
	f.header = t.header
	return func(rec *record) error {
		cells, err := rows.ReadInto(rec.cells)
		*rec = record{file: f, line: rows.Line(), raw: rows.Raw(), header: f.header, cells: cells}
		if err == nil && t.repeatsHeading(cells) {
			rec.flaw = rec.errorAt(0, "the row repeats the header. Remove it, or give each file that has a header its own --nodes or --edges")
		}
		if err == nil || errors.Is(err, io.EOF) {
			return err
		}
		if rec.flaw = located(f, err); !rec.flaw.Skippable {
			return rec.flaw
		}
		return nil
	}, nil
}

func (t *table) repeatsHeading(cells []value.Value) bool {
	for i, cell := range cells {
		if cell.Text() != t.heading[i] {
			return false
		}
	}
	return len(cells) > 1
}

// headerOf parses a header, and ties it to the notations of the table and the ids of the import.
func (t *table) headerOf(f *file, cells []string) (*header, *cellFault) {
	h, fault := parseHeader(cells, t.Input, t.options, func(format string, args ...any) { t.notice("%s: %s", f.path, fmt.Sprintf(format, args...)) })
	if fault != nil {
		return nil, fault
	}
	for i, c := range h.columns {
		if t.notations[c.text] == nil {
			notation := t.options.Notation
			t.notations[c.text] = &notation
		}
		h.columns[i].notation = t.notations[c.text]
	}
	if !t.Edges && h.id >= 0 {
		h.ids = t.groups.of(h.columns[h.id])
	}
	return h, nil
}

// rewind prepares the notations to read the first rows again, with what each has learnt from the others.
func (t *table) rewind() {
	var points, commas bool
	for _, notation := range t.notations {
		point, comma := notation.ShownMarks()
		points, commas = points || point, commas || comma
	}
	for _, notation := range t.notations {
		notation.Rewind()
		switch {
		case commas && !points:
			notation.LikelyMark = ','
		case !commas && (points || t.delimiter == ','): // where a comma marks decimals, it does not also part fields
			notation.LikelyMark = '.'
		}
	}
}
