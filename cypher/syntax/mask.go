package syntax

import (
	"strings"

	"github.com/settdb/sett/cypher/status"
)

// Mask returns a statement on one line, without its comments and with a ? for each string and number, so that
// it can be logged. It ends with "..." where it would pass maxLength bytes, or where the text is not Cypher.
func Mask(text string, maxLength int) string {
	var masked strings.Builder
	if whole, _ := mask(&masked, text, maxLength); !whole {
		masked.WriteString("...")
	}
	return masked.String()
}

func mask(into *strings.Builder, text string, maxLength int) (whole bool, err error) {
	defer status.Recover(&err)
	l, last := newLexer(text), int32(0)
	for t := l.next(); t.kind != endToken; t = l.next() {
		word := text[t.start:t.end]
		switch t.kind {
		case hintToken:
			continue
		case stringToken, numberToken:
			word = "?"
		}
		if t.start > last && into.Len() > 0 {
			word = " " + word
		}
		last = t.end
		if into.Len()+len(word) > maxLength {
			return false, nil
		}
		into.WriteString(word)
	}
	return true, nil
}
