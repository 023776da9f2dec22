package csv

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/settdb/sett/cypher/value"
)

const (
	// DefaultMaxRecordBytes is the longest record unless [Options] says otherwise.
	DefaultMaxRecordBytes = 16 << 20

	bufferBytes = 64 << 10
)

// Options say how to read a file.
type Options struct {
	// Delimiter separates the fields. If 0, it is detected.
	Delimiter rune
	// Header says that the first row names the columns.
	Header bool
	// MaxRecordBytes bounds one record, and so the reader's memory. If 0, it is [DefaultMaxRecordBytes].
	MaxRecordBytes int
	// Names, if not nil, is the header of a file that has none of its own.
	Names []string
	// RepeatedNames lets columns have the same name.
	RepeatedNames bool
	// WholeRows refuses a row that is shorter than the header. Otherwise nulls fill it.
	WholeRows bool
}

// Reader reads rows. One goroutine uses it at a time.
type Reader struct {
	source    io.Reader
	sourceErr error  // io.EOF at the end; reported only after the text before it is read
	buffer    []byte // all the memory that text lies in
	text      []byte // what is buffered and not yet read
	maxRecord int
	options   Options

	record         record
	header         []string
	width          int // the fields in the header's row, with unnamed ones at its end
	oneColumn      bool
	line, nextLine int
	raw            string
}

// NewReader works out how the file was saved, and reads its header if it has one.
func NewReader(r io.Reader, options Options) (*Reader, error) {
	delimiter := options.Delimiter
	if !utf8.ValidRune(delimiter) || strings.ContainsRune("\"\r\n", delimiter) {
		return nil, failed("%q cannot separate fields", delimiter)
	}
	source, decoded := r.(Text)
	if !decoded {
		var err error
		if source, err = NewText(r, nil); err != nil {
			return nil, err
		}
	}
	reader := &Reader{source: source, maxRecord: cmp.Or(max(options.MaxRecordBytes, 0), DefaultMaxRecordBytes), options: options, nextLine: 1}
	reader.header, reader.width = options.Names, len(options.Names)
	reader.fill()
	if m := separatorLine.FindSubmatch(reader.text); m != nil {
		named, _ := utf8.DecodeRune(slices.Concat(m[1], m[2]))
		delimiter = cmp.Or(delimiter, named)
		reader.advance(len(m[0]))
	}
	l, err := detect(reader.text, reader.atEnd(), delimiter, options.Header)
	if err != nil {
		return nil, err
	}
	reader.record.delimiter = []byte(string(l.delimiter))
	if l.titled {
		reader.advance(l.rows[0].offset)
	}
	if options.Header {
		if err := reader.readHeader(l); err != nil {
			return nil, err
		}
	}
	reader.oneColumn, reader.record.spaced = l.width() == 1, options.Header && l.spaced()
	return reader, nil
}

// Header returns the names of the columns, without the spaces around them. It is nil without
// Options.Header, and for an empty file.
func (r *Reader) Header() []string { return r.header }

// Line returns the line, from 1, on which the last record that was read begins.
func (r *Reader) Line() int { return r.line }

// Delimiter returns what separates the fields.
func (r *Reader) Delimiter() rune {
	delimiter, _ := utf8.DecodeRune(r.record.delimiter)
	return delimiter
}

// Raw returns the text of the last record that was read or passed over as bad, without its line end.
func (r *Reader) Raw() string {
	raw := r.raw
	for raw != "" && (raw[len(raw)-1] == '\n' || raw[len(raw)-1] == '\r') {
		raw = raw[:len(raw)-1]
	}
	return raw
}

// Read returns the next row as a new slice of strings and nulls, or io.EOF. With a header, the row is
// exactly as long as the header. After an error in one row's fields, Read goes on with the next row;
// after any other it keeps returning the error. Every error but io.EOF wraps a [Fault].
func (r *Reader) Read() ([]value.Value, error) { return r.ReadInto(nil) }

// ReadInto is Read in the memory of row, if that is long enough. The values can be kept.
func (r *Reader) ReadInto(row []value.Value) ([]value.Value, error) {
	if err := r.next(); err != nil {
		return nil, err
	}
	defer r.pass()
	fields := r.record.fields
	width := len(fields)
	r.raw = string(r.text[:r.record.length])
	if r.header != nil {
		if width = len(r.header); width != len(fields) {
			if err := r.checkWidth(); err != nil {
				return nil, err
			}
		}
	}
	if cap(row) < width {
		row = make([]value.Value, width)
	}
	row = row[:width]
	for i, f := range fields[:min(width, len(fields))] {
		row[i] = r.record.value(r.raw, f)
	}
	clear(row[min(width, len(fields)):])
	return row, nil
}

func (r *Reader) checkWidth() error {
	fields, width := r.record.fields, len(r.header)
	if len(fields) < width && r.options.WholeRows {
		return r.badRow(fields[len(fields)-1].end, len(fields), "the row has %d of the %d fields that the header names: %w", len(fields), width, ErrShortRow)
	}
	for i := width; i < len(fields); i++ {
		if i >= r.width || r.record.value(r.raw, fields[i]).Text() != "" {
			return r.badRow(fields[i].start, i, "the row has %d fields, but the header names %d. Put quotes around a field that "+
				"holds %q, and remove any title above the header", len(fields), width, r.record.delimiter)
		}
	}
	return nil
}

// pass is advance over the record that was parsed. Only a field in quotes can hold a line end.
func (r *Reader) pass() {
	n := r.record.length
	if r.record.quotes {
		r.advance(n)
		return
	}
	if end := r.text[n-1]; end == '\n' || end == '\r' {
		r.nextLine++
	}
	r.text = r.text[n:]
}

func (r *Reader) readHeader(l layout) error {
	if err := r.next(); errors.Is(err, io.EOF) {
		return nil
	} else if err != nil {
		return err
	}
	text := string(r.text[:r.record.length])
	for _, f := range r.record.fields {
		r.header = append(r.header, strings.TrimFunc(r.record.value(text, f).Text(), isPadding))
	}
	// Spreadsheets save empty columns on the right.
	r.width = len(r.header)
	used := max(row{cells: r.header}.filled(), 1)
	for _, sampled := range l.rows {
		used = max(used, sampled.filled())
	}
	r.header = r.header[:min(used, r.width)]

	seen := make(map[string]bool, len(r.header))
	for i, name := range r.header {
		if seen[name] && !r.options.RepeatedNames {
			return r.failedAt(r.record.fields[i].start, "two columns are named %.80q. Give each its own name", name)
		}
		seen[name] = true
	}
	r.advance(r.record.length)
	return nil
}

// next parses the next record that is not blank, and leaves it at the start of r.text.
func (r *Reader) next() error {
	for {
		if len(r.text) == 0 && r.atEnd() {
			return io.EOF
		}
		r.line = r.nextLine
		result := r.record.parse(r.text, r.atEnd())
		if result == incomplete && (r.sourceErr != nil || len(r.text) > r.maxRecord) && r.record.suspect {
			result = r.record.parseWith(r.text, false, true) // \" may be what keeps the quote open
		}
		switch {
		case result == parsed && r.record.length > r.maxRecord, result == incomplete && len(r.text) > r.maxRecord:
			return r.failedAt(0, "the record is longer than %d bytes. Is a quote not closed?", r.maxRecord)
		case result == incomplete && r.sourceErr != nil:
			return r.failedAt(len(r.text), "the file cannot be read: %w", r.sourceErr)
		case result == incomplete:
			r.fill()
		case result == unclosed:
			return r.failedAt(r.record.errorAt, `the quote that opens here is never closed. Write a quote inside a field as ""`)
		case result == trailing:
			err := r.badRow(r.record.errorAt, len(r.record.fields), `text follows a closing quote. Write a quote inside a field as "", and check the delimiter`)
			r.skipLine(r.record.errorAt)
			return err
		case !r.record.blank(r.text) || r.oneColumn && r.record.fields[0].end > 0:
			return nil
		default:
			r.advance(r.record.length)
		}
	}
}

func (r *Reader) atEnd() bool { return errors.Is(r.sourceErr, io.EOF) }

// fill at least doubles the text, so that parsing a long record again costs linear time in all.
func (r *Reader) fill() {
	if size := max(2*len(r.text), bufferBytes); size > len(r.buffer) {
		r.buffer = make([]byte, size)
	}
	n := copy(r.buffer, r.text)
	for n < len(r.buffer) && r.sourceErr == nil {
		var more int
		more, r.sourceErr = r.source.Read(r.buffer[n:])
		n += more
	}
	r.text = r.buffer[:n]
}

func (r *Reader) advance(n int) {
	r.nextLine += lineEnds(r.text[:n])
	r.text = r.text[n:]
}

// skipLine passes the end of the line that offset is on.
func (r *Reader) skipLine(offset int) {
	r.raw = string(r.text[:offset])
	for r.advance(offset); ; r.fill() {
		end := bytes.IndexAny(r.text, "\r\n")
		if end < 0 {
			end = len(r.text)
		}
		if len(r.raw) < r.maxRecord {
			r.raw += string(r.text[:end])
		}
		if r.text = r.text[end:]; len(r.text) > 1 || r.sourceErr != nil {
			r.advance(lineEnd(r.text))
			return
		}
	}
}

func lineEnds(text []byte) int {
	n := bytes.Count(text, []byte("\n"))
	if returns := bytes.Count(text, []byte("\r")); returns > 0 {
		n += returns - bytes.Count(text, []byte("\r\n"))
	}
	return n
}
