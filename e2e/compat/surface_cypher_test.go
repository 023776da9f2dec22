package compat

import (
	"strings"
	"testing"
)

func (f facts) addProcedures(t *testing.T, s *server) {
	for _, row := range s.must(t, "SHOW PROCEDURES YIELD signature, mode").Rows {
		cells := decode[[]string](t, row)
		name, results := f.addArguments("procedure", cells[0])
		f.add("procedure %s has the mode %s", name, cells[1])
		for i, column := range splitList(strings.TrimSuffix(strings.TrimPrefix(results, "("), ")")) {
			f.add("procedure %s yields %d: %s", name, i+1, column)
		}
	}
}

func (f facts) addFunctions(t *testing.T, s *server) {
	for _, row := range s.must(t, "SHOW FUNCTIONS YIELD signature, aggregating").Rows {
		cells := decode[[]any](t, row)
		name, result := f.addArguments("function", cells[0].(string))
		if cells[1].(bool) {
			f.add("function %s aggregates to %s", name, result)
		} else {
			f.add("function %s returns %s", name, result)
		}
	}
}

// addArguments adds the arguments of a signature such as "f(a :: STRING, b = 1 :: INTEGER) :: RESULT", and returns
// the rest of it. The number that are required is a fact too, so only optional ones can be added.
func (f facts) addArguments(kind, signature string) (name, result string) {
	name, rest, _ := strings.Cut(signature, "(")
	arguments, result, returns := strings.Cut(rest, ") :: ")
	if !returns {
		arguments = strings.TrimSuffix(arguments, ")")
	}
	required := 0
	for i, argument := range splitList(arguments) {
		f.add("%s %s takes %d: %s", kind, name, i+1, argument)
		if !strings.ContainsAny(argument, "=?") && !strings.Contains(argument, "...") {
			required++
		}
	}
	f.add("%s %s requires %d", kind, name, required)
	return name, result
}

func splitList(list string) []string {
	if list == "" {
		return nil
	}
	return strings.Split(list, ", ")
}
