package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	driver "github.com/neo4j/neo4j-go-driver/v5/neo4j"
)

// canonical spells rows so that databases can be compared. It sorts the rows, and the items of lists, since
// labels come in no set order. It rounds floats, whose sum depends on the order of the terms.
func canonical(rows [][]any) string {
	lines := make([]string, len(rows))
	for i, row := range rows {
		lines[i] = strings.Join(canonicalValues(row), " ")
	}
	slices.Sort(lines)
	return strings.Join(lines, "; ")
}

func canonicalValues(values []any) []string {
	texts := make([]string, len(values))
	for i, v := range values {
		if number, ok := v.(json.Number); ok && strings.ContainsAny(number.String(), ".eE") {
			v = must(number.Float64())
		}
		switch v := v.(type) {
		case []any:
			texts[i] = fmt.Sprint(slices.Sorted(slices.Values(canonicalValues(v))))
		case driver.Node: // whose id is the database's own choice
			texts[i] = fmt.Sprint(slices.Sorted(slices.Values(v.Labels)), v.Props)
		case float64:
			texts[i] = fmt.Sprintf("%.9g", v)
		default:
			texts[i] = fmt.Sprint(v)
		}
	}
	return texts
}
