package main

import (
	"context"
	"os"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/fuzz"
	"github.com/settdb/sett/cypher/value"
)

func TestEveryRulingIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../docs/differences.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range rulings {
		if !strings.Contains(string(page), "| `"+r.name+"` |") {
			t.Errorf("docs/differences.md has no row for %s", r.name)
		}
	}
}

// constant gives one answer to every query.
type constant int64

func (c constant) transact(_ context.Context, _ bool, queries ...fuzz.Query) (results [][][]value.Value, _ error) {
	for range queries {
		results = append(results, [][]value.Value{{value.Int(int64(c))}})
	}
	return results, nil
}

func TestNoRulingExcusesAWrongAnswer(t *testing.T) {
	p, g := pair{constant(1), constant(2)}, fuzz.New(1, fuzz.Options{Portable: true})
	for range 1000 {
		for _, q := range []fuzz.Query{g.Read(), g.Update(), g.Call()} {
			o := p.ask(t.Context(), q)
			if o.difference() == "" {
				t.Fatalf("no difference is seen in %s", q)
			}
			if name := p.rulingFor(t.Context(), o); name != "" {
				t.Fatalf("%s excuses %s", name, q)
			}
		}
	}
}
