package advisor

import (
	"fmt"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// literalValues finds a lookup by a value that is written in the text. Such a value is one of many,
// and each makes a new text to plan. A property with few values, such as a status, is left alone.
func literalValues(a *analysis) []Suggestion {
	const fewValues = 20
	var lookups []string
	note := func(v plan.Var, path schema.Path, operand plan.Expr) {
		literal, known := plan.Constant(operand)
		few := slices.ContainsFunc(a.Plan.Targets[v], func(t schema.Target) bool {
			distinct := a.Data.Property(t, path).Distinct
			return distinct > 0 && distinct < fewValues && a.uniqueness(v, path) != unique
		})
		if known && literal.Kind() != value.KindBool && !literal.IsNull() && !few {
			lookups = append(lookups, fmt.Sprintf("$%s for %.40s", syntax.Quote(path[len(path)-1]), literal))
		}
	}
	for _, n := range a.nodes {
		if seek, ok := n.Op.(*plan.IndexSeek); ok {
			for i, key := range seek.Equal {
				note(seek.Var, seek.Index.Properties[i], key.Value)
			}
		}
		for _, e := range predicatesOf(n.Op) {
			for _, c := range plan.Comparisons(e) {
				if c.Operator == schema.Equal || c.Operator == schema.In {
					note(c.Var, c.Path, c.Value)
				}
			}
		}
	}
	if len(lookups) == 0 {
		return nil
	}
	return []Suggestion{{Kind: UseParameters, Severity: Info, Equivalent: true, about: "literals", Explanation: "A program that writes its values into the text " +
		"has each text planned anew, and risks injection. Pass them as parameters: " + strings.Join(lookups[:min(len(lookups), 3)], ", ") + "."}}
}
