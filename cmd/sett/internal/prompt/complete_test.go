package prompt

import (
	"strings"
	"testing"
)

func TestComplete(t *testing.T) {
	v := Vocabulary{
		Labels: []string{"Person", "Pet", "Old Town", "P\x1b[2J"}, Types: []string{"KNOWS", "PATS"}, Keys: []string{"name", "nick name"},
		Procedures: []string{"db.labels"}, Functions: []string{"point.distance", "max", "toUpper"}, Parameters: []string{"who"}, Commands: []string{"begin"},
	}
	for line, want := range map[string]string{
		"MATCH (n:P":          "MATCH (n:|Person Pet",
		"MATCH (n:per":        "MATCH (n:|Person",
		"MATCH (n:`Old T":     "MATCH (n:|`Old Town`",
		"MATCH (n)-[:KNOWS|P": "MATCH (n)-[:KNOWS||PATS",
		"RETURN [(a)--(b:Pet": "RETURN [(a)--(b:|Pet",
		"MATCH (n {na":        "MATCH (n {|name",
		"RETURN n.":           "RETURN n.|`nick name` name",
		"RETURN point.d":      "RETURN |point.distance",
		"RETURN tou":          "RETURN |toUpper",
		"RETURN ma":           "RETURN |max",
		"call db.":            "call |db.labels",
		"RETURN $":            "RETURN $|who",
		"mat":                 "|MATCH",
		":b":                  ":|begin",
		"RETURN 'Pe":          `RETURN 'Pe|\t`,
		"":                    "|  ",
	} {
		if head, words := Complete(line, func() Vocabulary { return v }); head+"|"+strings.Join(words, " ") != want {
			t.Errorf("%q: got %q and %q, want %q", line, head, words, want)
		}
	}
}
