package bulk

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"

	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// journal notes where each row came from, in a file that has no name, so that one which the server refuses by its
// number can be reported, and so that all bad rows are listed in the order of the files.
//
// The reader writes it, and the receiver of replies reads it, once and in order. The reader publishes what it has
// written before each commit, and the server speaks only of rows that a commit has followed.
type journal struct {
	temporary *os.File
	withText  bool

	out *bufio.Writer

	mu    sync.Mutex
	files []*file

	in     *bufio.Reader
	offset int64
	passed int64 // rows that were sent
}

func newJournal(withText bool) (*journal, error) {
	temporary, err := os.CreateTemp("", "sett-import-*")
	if err != nil {
		return nil, fmt.Errorf("an import needs a temporary file: %w. Set TMPDIR to a directory that can be written", err)
	}
	_ = os.Remove(temporary.Name()) // where an open file cannot go, close tries again
	j := &journal{temporary: temporary, withText: withText, out: bufio.NewWriterSize(temporary, 64<<10)}
	j.in = bufio.NewReaderSize(j, 64<<10)
	return j, nil
}

func (j *journal) close() {
	_ = j.temporary.Close()
	_ = os.Remove(j.temporary.Name())
}

func (j *journal) add(f *file) {
	j.mu.Lock()
	defer j.mu.Unlock()
	f.index, j.files = len(j.files), append(j.files, f)
}

// note writes the record's file, line and text, and then the column of its flaw, with the name and reason, or 0.
// An error waits for publish.
func (j *journal) note(rec *record, flaw *RowError) {
	text := func(b []byte, s string) []byte { return append(binary.AppendUvarint(b, uint64(len(s))), s...) }
	b := binary.AppendUvarint(binary.AppendUvarint(j.out.AvailableBuffer(), uint64(rec.file.index)), uint64(rec.line))
	// A line of JSON is needed to find a column in it.
	if j.withText || rec.file.header == nil {
		b = text(b, rec.raw)
	} else {
		b = append(b, 0)
	}
	if flaw == nil {
		b = append(b, 0)
	} else {
		b = text(text(binary.AppendUvarint(b, uint64(flaw.Column)), flaw.Name), flaw.Reason)
	}
	_, _ = j.out.Write(b)
}

func (j *journal) publish() error {
	if err := j.out.Flush(); err != nil {
		return fmt.Errorf("the import's temporary file cannot be written: %w. Make room, or set TMPDIR", err)
	}
	return nil
}

// Read reports the end only if there is nothing at all, since more may be written later.
func (j *journal) Read(p []byte) (int, error) {
	n, err := j.temporary.ReadAt(p, j.offset)
	j.offset += int64(n)
	if n > 0 {
		return n, nil
	}
	return 0, err
}

// next returns the next entry. It has its text if it is flawed or wanted.
func (j *journal) next(wanted bool) (rec record, err error) {
	number := func() int {
		n, failed := binary.ReadUvarint(j.in)
		err = cmp.Or(err, failed)
		return int(n)
	}
	text := func() []byte {
		b := make([]byte, number())
		_, failed := io.ReadFull(j.in, b)
		err = cmp.Or(err, failed)
		return b
	}
	index := number()
	rec.line = number()
	raw, column := text(), number()
	if err != nil || column == 0 && !wanted {
		return rec, err
	}
	j.mu.Lock()
	rec.file = j.files[index]
	j.mu.Unlock()
	rec.raw, rec.header = string(raw), rec.file.header
	if column > 0 {
		rec.flaw = &RowError{Path: rec.file.path, Line: rec.line, Column: column, Name: string(text()), Reason: string(text()), Skippable: true}
	}
	return rec, err
}

// pass reads on until so many sent rows are behind, or to the end. It hands over the reader's bad rows on the
// way, and returns the last row that was sent.
func (j *journal) pass(rows int64, bad func(*record)) (rec record, err error) {
	for j.passed < rows {
		if rec, err = j.next(j.passed == rows-1); err != nil {
			return rec, err
		}
		if rec.flaw != nil {
			bad(&rec)
		} else {
			j.passed++
		}
	}
	return rec, nil
}

// refused returns the record of a row that the server refused, with its flaw.
func (j *journal) refused(row *settv1.BadRow, bad func(*record)) (*record, error) {
	rec, err := j.pass(row.GetRow()+1, bad)
	if err != nil || rec.file == nil {
		return nil, errors.Join(fmt.Errorf("the server refused row %d, which cannot be found: %s", row.GetRow()+1, row.GetMessage()), err)
	}
	if rec.header == nil {
		object, _ := parseJSON(rec.raw)
		rec.header = &header{}
		for _, key := range object.Keys() {
			rec.header.columns = append(rec.header.columns, column{text: key, key: key})
		}
	}
	// The column at fault is the first that the message names.
	at, earliest := -1, len(row.GetMessage())
	for i, c := range rec.header.columns {
		if named := strings.Index(row.GetMessage(), "`"+c.key+"`"); c.key != "" && named >= 0 && named < earliest {
			at, earliest = i, named
		} else if row.GetStart() && (c.role == asStart || c.role == asVersionOf) || !row.GetStart() && row.GetEnd() && c.role == asEnd {
			at, earliest = i, 0
		}
	}
	if at < 0 {
		at, rec.header = 0, nil
	}
	rec.flaw = rec.errorAt(at, row.GetMessage())
	return &rec, nil
}
