package render

import (
	"strconv"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/service/plainjson"
)

// Printable returns s on one line, with an escape for each character that could steer a terminal.
func Printable(s string) string {
	if !strings.ContainsFunc(s, plainjson.Steers) {
		return strings.ToValidUTF8(s, "\uFFFD")
	}
	var b strings.Builder
	for _, r := range s {
		if plainjson.Steers(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Caret returns the line of text at a position with a caret beneath the place, each after a line break, or ""
// if there is no such place. Of a long line it shows only the part nearby.
func Caret(text string, at status.Position) string {
	const reach = 60
	lines := strings.SplitN(lineEnds.Replace(text), "\n", at.Line+1)
	if text == "" || at.Line < 1 || at.Line > len(lines) || at.Column < 1 {
		return ""
	}
	line := []rune(strings.ReplaceAll(lines[at.Line-1], "\t", " "))
	column := min(at.Column-1, len(line))
	before, after := Printable(string(line[max(column-reach, 0):column])), Printable(string(line[column:min(column+reach, len(line))]))
	if column > reach {
		before = "..." + before
	}
	if column+reach < len(line) {
		after += "..."
	}
	return "\n  " + before + after + "\n  " + strings.Repeat(" ", runewidth.StringWidth(before)) + "^"
}
