package fuzz

import (
	"fmt"
	"math"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// sameTree leaves out what is about the text and not its meaning.
var sameTree = cmp.Options{
	cmpopts.IgnoreTypes(status.Position{}, []status.Notification{}),
	cmpopts.IgnoreFields(syntax.Item{}, "Text"),
	cmpopts.EquateEmpty(),
	cmp.Comparer(func(a, b value.Value) bool { return a.Kind() == b.Kind() && a.String() == b.String() }),
}

// RoundTrip prints a statement and parses that text, and returns an error unless it gets the same tree.
func RoundTrip(stmt *syntax.Statement) error {
	printed := stmt.String()
	again, err := syntax.Parse(printed, math.MaxInt32)
	if err != nil {
		return fmt.Errorf("it prints as\n%s\nwhich does not parse: %w", printed, err)
	}
	if !cmp.Equal(stmt, again, sameTree) {
		return fmt.Errorf("it prints as\n%s\nwhich parses to another tree:\n%s", printed, cmp.Diff(stmt, again, sameTree))
	}
	return nil
}
