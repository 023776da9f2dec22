package migrate

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
)

// Decoder returns the text of a file. It must give the same for any encoding and any line ends, since
// checksums are taken from what it returns.
type Decoder func(io.Reader) (string, error)

// Script is one file.
type Script struct {
	Path, Text string

	// These are set by parse, which only files that are to run need to pass.
	statements []statement
	stepwise   bool // it has opted out of the single transaction
}

type statement struct {
	syntax.Piece
	tree *syntax.Statement
}

// Error is a failure at a place in a file.
type Error struct {
	Script *Script
	// At is zero if the failure is of the file as a whole, such as that of its commit.
	At  status.Position
	Err error
	// Outcome says what the failure has left in the database. It may be empty.
	Outcome string
}

// Message returns the failure without its place.
func (e *Error) Message() string {
	if known, ok := errors.AsType[*status.Error](e.Err); ok {
		return string(known.Code) + ": " + known.Message
	}
	return e.Err.Error()
}

// Place returns the file, and the line and column if there are any.
func (e *Error) Place() string {
	if e.At.Line == 0 {
		return e.Script.Path
	}
	return fmt.Sprintf("%s:%d:%d", e.Script.Path, e.At.Line, e.At.Column)
}

func (e *Error) Error() string {
	return strings.TrimSpace(e.Place() + ": " + e.Message() + "\n" + e.Outcome)
}

func (e *Error) Unwrap() error { return e.Err }

func (s *Script) failure(piece syntax.Piece, err error) *Error {
	at := piece.At
	if e, ok := errors.AsType[*status.Error](err); ok && e.Position.Line > 0 {
		at = piece.Locate(e.Position)
	}
	return &Error{Script: s, At: at, Err: err}
}

func readScript(path string, decode Decoder) (*Script, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	s := &Script{Path: path}
	if s.Text, err = decode(file); err != nil {
		return nil, &Error{Script: s, At: status.Of(err).Position, Err: err}
	}
	return s, nil
}

// checksumOf is part of the format: the history holds what it returns.
func checksumOf(text string) string {
	sum := sha256.Sum256([]byte(strings.Trim(text, " \t\n")))
	return hex.EncodeToString(sum[:])
}

func (s *Script) checksum() string { return checksumOf(s.Text) }

// checksumUpTo covers only the first n statements, so that one that has failed can be corrected.
func (s *Script) checksumUpTo(n int) string {
	var texts []string
	for _, stmt := range s.statements[:min(n, len(s.statements))] {
		texts = append(texts, stmt.Text)
	}
	return checksumOf(strings.Join(texts, ";\n"))
}

const (
	noTransaction = "// sett:no-transaction"
	// The server applies its own limit on nesting. This is the highest that it can have.
	maxNesting = 10_000
)

var directive = regexp.MustCompile(`(?im)(?:^|[ \t;])(?://|--)[ \t]*sett:[ \t]*(\S*)`)

func (s *Script) parse() error {
	pieces, err := syntax.Split(s.Text)
	if err != nil {
		return &Error{Script: s, At: status.Of(err).Position, Err: err}
	}
	if err := s.readDirectives(pieces); err != nil {
		return err
	}
	s.statements = nil
	for _, piece := range pieces {
		tree, err := syntax.Parse(piece.Text, maxNesting)
		if err != nil {
			return s.failure(piece, err)
		}
		stmt := statement{piece, tree}
		if !s.stepwise && len(stmt.batches()) > 0 {
			return s.failure(piece, fmt.Errorf("this statement commits in batches, but a file runs in one transaction. To opt out, start the file with the line %s", noTransaction))
		}
		s.statements = append(s.statements, stmt)
	}
	return nil
}

// readDirectives looks at the comments between the statements.
func (s *Script) readDirectives(pieces []syntax.Piece) error {
	from := 0
	for i := 0; i <= len(pieces); i++ {
		to := len(s.Text)
		if i < len(pieces) {
			to = pieces[i].At.Offset
		}
		for _, match := range directive.FindAllStringSubmatchIndex(s.Text[from:to], -1) {
			offset := from + match[2]
			if i > 0 || !strings.EqualFold(s.Text[offset:from+match[3]], "no-transaction") {
				at := status.Position{Offset: offset, Line: strings.Count(s.Text[:offset], "\n") + 1, Column: 1}
				return &Error{Script: s, At: at, Err: fmt.Errorf("the only directive is %s, and it goes before the first statement", noTransaction)}
			}
			s.stepwise = true
		}
		if i < len(pieces) {
			from = to + len(pieces[i].Text)
		}
	}
	return nil
}

func (s statement) eachClause(visit func(syntax.Clause)) {
	if s.tree.Query != nil && (s.tree.Mode == syntax.Run || s.tree.Mode == syntax.Profile) {
		syntax.Inspector{Clause: visit}.Query(s.tree.Query)
	}
}

// batches returns the statement's CALL { } IN TRANSACTIONS.
func (s statement) batches() (found []*syntax.CallSubquery) {
	s.eachClause(func(c syntax.Clause) {
		if call, ok := c.(*syntax.CallSubquery); ok && call.Batches != nil {
			found = append(found, call)
		}
	})
	return found
}

// runsAlone reports whether the statement is one that needs, or gains from, having no transaction around it.
func (s statement) runsAlone() bool {
	switch s.tree.Command.(type) {
	case *syntax.CreateIndex, *syntax.CreateConstraint:
		return true
	default:
		return len(s.batches()) > 0
	}
}

func (s *Script) name() string { return filepath.Base(s.Path) }
