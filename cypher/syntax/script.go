package syntax

import "github.com/settdb/sett/cypher/status"

// Piece is one statement of a script.
type Piece struct {
	Text string // from its first token to its last, without the semicolon
	At   status.Position
}

// Locate turns a position in the piece into one in its script.
func (p Piece) Locate(pos status.Position) status.Position {
	if pos.Line == 0 {
		return p.At
	}
	if pos.Line == 1 {
		pos.Column += p.At.Column - 1
	}
	return status.Position{Offset: p.At.Offset + pos.Offset, Line: p.At.Line + pos.Line - 1, Column: pos.Column}
}

// Split cuts a script into statements at the semicolons that are outside strings, names and comments.
// It fails only if one of those is never closed, or on a character that is not Cypher.
func Split(script string) (pieces []Piece, err error) {
	defer status.Recover(&err)
	l := newLexer(script)
	var first, last token
	for {
		t := l.next()
		if t.kind != endToken && script[t.start:t.end] != ";" {
			if first.kind == endToken {
				first = t
			}
			last = t
			continue
		}
		if first.kind != endToken {
			pieces = append(pieces, Piece{script[first.start:last.end], first.position()})
		}
		if t.kind == endToken {
			return pieces, nil
		}
		first, l.started = token{}, false
	}
}
