package limit

import (
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// TooDeep returns the error for something, such as "the expression", that nests past maxDepth.
func TooDeep(what string, maxDepth int) *status.Error {
	return status.Errorf(status.LimitExceeded,
		"%s is nested more than the %d levels that --max-nesting allows. Flatten it, or raise the limit", what, maxDepth)
}

// Nesting checks that the lists and maps in v nest no more than maxDepth levels.
func Nesting(v value.Value, maxDepth int) error {
	if !within(v, maxDepth) {
		return TooDeep("the value", maxDepth)
	}
	return nil
}

func within(v value.Value, depth int) bool {
	var items []value.Value
	switch v.Kind() {
	case value.KindList:
		if _, packed := v.Vector(); !packed {
			items = v.List()
		}
	case value.KindMap:
		items = v.Values()
	default:
		return true
	}
	for _, item := range items {
		if depth <= 0 || !within(item, depth-1) {
			return false
		}
	}
	return depth > 0
}
