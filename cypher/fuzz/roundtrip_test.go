package fuzz_test

import (
	"testing"

	"github.com/settdb/sett/cypher/fuzz"
	"github.com/settdb/sett/cypher/syntax"
)

func TestPrintedQueriesParseToTheSameTree(t *testing.T) {
	eachSeed(3, func(seed uint64) {
		g := fuzz.New(seed, fuzz.Options{})
		texts := []string{g.Graph().Text}
		for _, ix := range g.Indexes() {
			texts = append(texts, ix.DDL, g.Lookup(ix).Text)
		}
		for range 200 {
			texts = append(texts, g.Read().Text, g.Update().Text, g.Call().Text)
		}
		for _, text := range texts {
			stmt, err := syntax.Parse(text, 512)
			if err == nil {
				err = fuzz.RoundTrip(stmt)
			}
			if err != nil {
				t.Fatalf("seed %d:\n%s\n%v", seed, text, err)
			}
		}
	})
}

func TestASeedGivesTheSameQueries(t *testing.T) {
	first, second := fuzz.New(7, fuzz.Options{}), fuzz.New(7, fuzz.Options{})
	distinct := map[string]bool{}
	for range 200 {
		a, b := first.Update().String(), second.Update().String()
		distinct[a] = true
		if a != b {
			t.Fatalf("one seed gave\n%s\nand\n%s", a, b)
		}
	}
	if len(distinct) < 190 {
		t.Errorf("only %d of 200 queries differ", len(distinct))
	}
}
