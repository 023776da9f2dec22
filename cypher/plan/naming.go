package plan

import (
	"strings"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
)

// IndexName returns a name for an index on target, such as user_email.
func IndexName(target schema.Target, words ...string) string {
	return strings.ToLower(target.Name + "_" + strings.Join(words, "_"))
}

// TargetText returns target as DDL spells it: :Label or [:TYPE].
func TargetText(target schema.Target) string {
	if target.Edge {
		return "[:" + syntax.Quote(target.Name) + "]"
	}
	return ":" + syntax.Quote(target.Name)
}

// PathText returns a property path as a query spells it.
func PathText(path schema.Path) string {
	keys := make([]string, len(path))
	for i, key := range path {
		keys[i] = syntax.Quote(key)
	}
	return strings.Join(keys, ".")
}

// IndexText returns what ix is on, as in :User(name, age).
func IndexText(ix *schema.Index) string {
	paths := make([]string, len(ix.Properties))
	for i, path := range ix.Properties {
		paths[i] = PathText(path)
	}
	return TargetText(ix.Target) + "(" + strings.Join(paths, ", ") + ")"
}
