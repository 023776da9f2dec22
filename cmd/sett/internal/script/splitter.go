package script

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
)

// Splitter cuts statements out of text that comes line by line. Unlike [syntax.Split] it never fails: what is not
// closed waits for more, and what is not Cypher is left for the server to report.
type Splitter struct {
	line    int
	text    strings.Builder // of the statement that has begun
	at      status.Position
	closer  string // of the string, name or comment that is open
	oneLine strings.Builder
}

// Add takes the next line, without its end, and returns the statements that it completes.
func (s *Splitter) Add(line string) (complete []syntax.Piece) {
	s.line++
	for rest := line; rest != ""; {
		n, kept := s.next(rest)
		part := rest[:n]
		if kept {
			s.oneLine.WriteString(part)
		}
		switch {
		case part == ";" && s.closer == "":
			complete = append(complete, s.Rest()...)
		case s.text.Len() > 0 || kept && strings.TrimSpace(part) != "":
			if s.text.Len() == 0 {
				s.at = status.Position{Line: s.line, Column: utf8.RuneCountInString(line[:len(line)-len(rest)]) + 1}
			}
			s.text.WriteString(part)
		}
		rest = rest[n:]
	}
	if s.text.Len() > 0 {
		s.text.WriteByte('\n')
	}
	if s.closer == `'` || s.closer == `"` {
		s.oneLine.WriteString(`\n`)
	} else {
		s.oneLine.WriteByte(' ')
	}
	return complete
}

// next returns the length of what rest starts with, and whether that is more than a comment.
func (s *Splitter) next(rest string) (n int, kept bool) {
	_, n = utf8.DecodeRuneInString(rest)
	inComment := s.closer == "*/"
	switch {
	case s.closer != "" && strings.HasPrefix(rest, s.closer):
		n, s.closer = len(s.closer), ""
		return n, !inComment || s.text.Len() > 0
	case rest[0] == '\\' && (s.closer == `'` || s.closer == `"`):
		_, escaped := utf8.DecodeRuneInString(rest[1:])
		return 1 + escaped, true
	case s.closer != "":
		return n, !inComment || s.text.Len() > 0
	case strings.HasPrefix(rest, "//"), strings.HasPrefix(rest, "--") && s.text.Len() == 0:
		return len(rest), false
	case strings.HasPrefix(rest, "/*"):
		s.closer = "*/"
		return len("/*"), s.text.Len() > 0 || strings.HasPrefix(rest, "/*+")
	case strings.ContainsAny(rest[:1], "'\"`"):
		s.closer = rest[:1]
	}
	return n, true
}

// Skip counts a line that is no part of any statement.
func (s *Splitter) Skip() { s.line++ }

// Line returns the number of the latest line.
func (s *Splitter) Line() int { return s.line }

// Waiting reports whether a statement or a comment has begun and not ended.
func (s *Splitter) Waiting() bool { return s.text.Len() > 0 || s.closer != "" }

// Rest ends the statement that has begun, if one has, and returns it.
func (s *Splitter) Rest() []syntax.Piece {
	text, closer := strings.TrimRightFunc(s.text.String(), unicode.IsSpace), s.closer
	s.text.Reset()
	s.closer = ""
	switch {
	case text != "":
		return []syntax.Piece{{Text: text, At: s.at}}
	case closer != "": // so that a comment which swallowed the rest is reported
		return []syntax.Piece{{Text: "/*", At: status.Position{Line: s.line, Column: 1}}}
	default:
		return nil
	}
}

// OneLine returns what was added since the last call, as one line that means the same.
func (s *Splitter) OneLine() string {
	defer s.oneLine.Reset()
	return strings.TrimSpace(s.oneLine.String())
}
