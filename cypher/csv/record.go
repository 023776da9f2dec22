package csv

import (
	"bytes"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/value"
)

// outcome is how an attempt to parse one record ended.
type outcome uint8

const (
	parsed     outcome = iota
	incomplete         // more text is needed
	unclosed           // a quote is open at the end of the text
	trailing           // text follows a closing quote
)

// field is a part of a record's text, without its outer quotes.
type field struct {
	start, end      int
	quoted, escaped bool
}

// record parses the record at the start of a text, and holds the result until the next.
type record struct {
	delimiter []byte
	spaced    bool // a space follows each delimiter, and is no part of the field

	fields      []field
	length      int  // of the text, with its line end
	errorAt     int  // the offset of the fault, if there is one
	backslashes bool // \" and \\ are escapes
	stray       bool // an unquoted field holds a quote, which RFC 4180 forbids
	suspect     bool // a quote follows a backslash
	quotes      bool // a field is in quotes
}

// parse reads RFC 4180, and backslash escapes where that fails. last says that no more text will come.
func (r *record) parse(text []byte, last bool) outcome {
	first := r.parseWith(text, last, false)
	if !r.suspect || first == incomplete || first == parsed && !r.stray {
		return first
	}
	if second := r.parseWith(text, last, true); second == parsed || second == incomplete {
		return second
	}
	return r.parseWith(text, last, false)
}

func (r *record) parseWith(text []byte, last, backslashes bool) outcome {
	r.fields = r.fields[:0]
	r.backslashes = backslashes
	r.stray = false
	r.suspect = false
	r.quotes = false
	for at := 0; ; at += len(r.delimiter) {
		f, end, result := r.field(text, at, last)
		if result != parsed {
			return result
		}
		r.fields, at = append(r.fields, f), end
		switch rest := text[at:]; {
		case !last && (len(rest) == 0 || len(rest) == 1 && rest[0] == '\r'):
			return incomplete
		case len(rest) == 0 || rest[0] == '\n' || rest[0] == '\r':
			r.length = at + lineEnd(rest)
			return parsed
		}
	}
}

// lineEnd returns the length of the line end at the start of text.
func lineEnd(text []byte) int {
	if len(text) > 1 && text[0] == '\r' && text[1] == '\n' {
		return 2
	}
	return min(len(text), 1)
}

// field parses one field, and returns the offset of the delimiter or line end after it.
func (r *record) field(text []byte, start int, last bool) (field, int, outcome) {
	if open := r.skipSpaces(text, start); open < len(text) && text[open] == '"' {
		// After spaces, a quote that does not enclose the field is only text.
		if f, end, result := r.quotedField(text, open, last); open == start || result == parsed || result == incomplete {
			r.quotes = true
			return f, end, result
		}
	}
	if r.spaced && start > 0 && start < len(text) && text[start] == ' ' {
		start++
	}
	end, lead := start, r.delimiter[0]
	for ; end < len(text); end++ {
		if c := text[end]; c == lead || c <= '"' {
			if r.endsField(text[end:]) {
				break
			}
			r.stray = r.stray || c == '"'
		}
	}
	return field{start: start, end: end}, end, parsed
}

func (r *record) quotedField(text []byte, open int, last bool) (field, int, outcome) {
	f := field{start: open + 1, quoted: true}
	for at := f.start; at < len(text); at++ {
		c := text[at]
		if c != '"' && c != '\\' {
			continue
		}
		if at+1 < len(text) {
			next := text[at+1]
			r.suspect = r.suspect || c == '\\' && next == '"'
			if c == '"' && next == '"' || c == '\\' && r.backslashes && (next == '"' || next == '\\') {
				f.escaped = true
				at++
				continue
			}
		}
		if c == '"' {
			f.end, r.errorAt = at, r.skipSpaces(text, at+1)
			switch rest := text[r.errorAt:]; {
			case !last && len(rest) < len(r.delimiter):
				return f, 0, incomplete
			case len(rest) == 0 || r.endsField(rest):
				return f, r.errorAt, parsed
			default:
				return f, 0, trailing
			}
		}
	}
	r.errorAt = open
	if last {
		return f, 0, unclosed
	}
	return f, 0, incomplete
}

func (r *record) skipSpaces(text []byte, at int) int {
	for at < len(text) && text[at] == ' ' && r.delimiter[0] != ' ' {
		at++
	}
	return at
}

func (r *record) endsField(rest []byte) bool {
	c := rest[0]
	return c == '\n' || c == '\r' || c == r.delimiter[0] && (len(r.delimiter) == 1 || bytes.HasPrefix(rest, r.delimiter))
}

var backslashEscapes = strings.NewReplacer(`""`, `"`, `\"`, `"`, `\\`, `\`)

// value returns a field of the record whose text is given.
func (r *record) value(text string, f field) value.Value {
	switch s := text[f.start:f.end]; {
	case s == "" && !f.quoted:
		return value.Null()
	case !f.escaped:
		return value.String(s)
	case r.backslashes:
		return value.String(backslashEscapes.Replace(s))
	default:
		return value.String(strings.ReplaceAll(s, `""`, `"`))
	}
}

// blank reports whether the record has nothing in any field but spaces outside quotes.
func (r *record) blank(text []byte) bool {
	for _, f := range r.fields {
		if f.quoted || slices.ContainsFunc(text[f.start:f.end], func(c byte) bool { return c != ' ' && c != '\t' }) {
			return false
		}
	}
	return true
}
