package spell

import (
	"fmt"
	"strings"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// Value spells out a value for a message, shortening a long one.
func Value(v value.Value) string {
	const longest = 60
	text := v.String()
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest], "") + "..."
	}
	if v.Kind() == value.KindList {
		return fmt.Sprintf("the LIST %s of length %d", text, v.Len())
	}
	return fmt.Sprintf("the %s %s", v.Kind(), text)
}

// Target names a target in a message.
func Target(t schema.Target) string {
	if t.Edge {
		return "[:" + syntax.Quote(t.Name) + "]"
	}
	return ":" + syntax.Quote(t.Name)
}
