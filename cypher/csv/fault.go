package csv

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"
)

// ErrShortRow is in the chain of the error for a row that [Options.WholeRows] refuses.
var ErrShortRow = errors.New("it may have been cut off")

// Fault is what is wrong at one place in a file.
type Fault struct {
	// All count from 1. Column counts the characters of the line, and Field the fields of the record.
	Line, Column, Field int
	// OneRow says that the reader has passed over the row, and can go on.
	OneRow bool
	Err    error
}

func (f *Fault) Error() string { return fmt.Sprintf("line %d, column %d: %v", f.Line, f.Column, f.Err) }

func (f *Fault) Unwrap() error { return f.Err }

func failedAtStart(format string, args ...any) error {
	return failed("%w", &Fault{Line: 1, Column: 1, Field: 1, Err: fmt.Errorf(format, args...)})
}

// failedAt returns an error at an offset in r.text.
func (r *Reader) failedAt(offset int, format string, args ...any) error {
	return failed("%w", r.faultAt(offset, fmt.Errorf(format, args...)))
}

// badRow returns the error for a row that is then passed over. field counts from 0.
func (r *Reader) badRow(offset, field int, format string, args ...any) error {
	f := r.faultAt(offset, fmt.Errorf(format, args...))
	f.OneRow, f.Field = true, field+1
	return failed("%w", f)
}

func (r *Reader) faultAt(offset int, err error) *Fault {
	before := r.text[:offset]
	f := &Fault{Line: r.nextLine + lineEnds(before), Column: utf8.RuneCount(before[bytes.LastIndexAny(before, "\r\n")+1:]) + 1, Field: 1, Err: err}
	for _, parsed := range r.record.fields {
		if parsed.end < offset {
			f.Field++
		}
	}
	return f
}
