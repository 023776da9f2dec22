package advisor

import (
	"strconv"
	"strings"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/syntax"
)

// Fingerprint returns the text of a query with a parameter in place of each literal, and with no
// comments. Queries that differ only in their values or layout share it, and it holds none of those values.
func Fingerprint(text string, maxNesting int) (string, error) {
	stmt, err := syntax.Parse(text, maxNesting)
	if err != nil || stmt.Query == nil {
		return "", err
	}
	// Equal literals get one parameter, since ORDER BY must be able to repeat a grouping key.
	numbers := map[string]int{}
	kept := map[syntax.Expr]bool{}
	replace := func(e *syntax.Expr) {
		if call, ok := (*e).(*syntax.Call); ok && strings.EqualFold(call.Name, "normalize") && len(call.Args) == 2 {
			kept[call.Args[1]] = true // a keyword, though the tree has it as a string
		}
		if v, ok := plan.Constant(*e); ok && !v.IsNull() && !kept[*e] {
			if numbers[v.String()] == 0 {
				numbers[v.String()] = len(numbers) + 1
			}
			*e = &syntax.Parameter{Name: "_" + strconv.Itoa(numbers[v.String()])}
		}
	}
	syntax.Inspector{Expr: replace}.Query(stmt.Query)
	if stmt.ValidTime != nil {
		replace(&stmt.ValidTime)
	}
	if stmt.AsOf != nil {
		replace(&stmt.AsOf)
	}
	forgetTexts(stmt.Query)
	stmt.Mode = syntax.Run
	return stmt.String(), nil
}
