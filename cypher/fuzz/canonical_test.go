package fuzz

import (
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/value"
)

func TestCanonicalHidesOnlyWhatTheQueryLeavesOpen(t *testing.T) {
	one, two := value.Int(1), value.Int(2)
	column := func(values ...value.Value) (rows [][]value.Value) {
		for _, v := range values {
			rows = append(rows, []value.Value{v})
		}
		return rows
	}
	long := strings.Repeat("a", 1000)
	for _, c := range []struct {
		name string
		q    Query
		a, b [][]value.Value
		same bool
	}{
		{"rows in any order", Query{}, column(one, two), column(two, one), true},
		{"sorted rows", Query{ordered: true}, column(one, two), column(two, one), false},
		{"a repeated row", Query{}, column(one, one), column(one), false},
		{"1 and 1.0", Query{}, column(one), column(value.Float(1)), false},
		{"1 and 1.0 in a group", Query{blurred: true}, column(one), column(value.Float(1)), true},
		{"beyond 2^53", Query{blurred: true}, column(value.Int(1<<53 + 1)), column(value.Float(1 << 53)), false},
		{"a list", Query{columns: []kind{intsKind}}, column(value.List(one, two)), column(value.List(two, one)), false},
		{"a bag", Query{columns: []kind{bagKind}}, column(value.List(one, two)), column(value.List(two, one)), true},
		{"last digits", Query{}, column(value.Float(0.3)), column(value.Float(0.3 + 1e-15)), false},
		{"last digits of an average", Query{columns: []kind{roughKind}}, column(value.Float(0.3)), column(value.Float(0.3 + 1e-15)), true},
		{"long strings", Query{}, column(value.String(long + "a")), column(value.String(long + "b")), false},
	} {
		if d := Difference(c.q.Canonical(c.a), c.q.Canonical(c.b)); (d == "") != c.same {
			t.Errorf("%s: the difference is %q", c.name, d)
		}
	}
}

func TestShrinkKeepsTheFaultAndDropsTheRest(t *testing.T) {
	g := New(1, Options{})
	before := 0
	after := 0
	fails := func(q Query) bool { return strings.Contains(q.Text, "UNWIND") }
	for range 200 {
		if q := g.Read(); fails(q) {
			smaller := q.Shrink(fails)
			before, after = before+len(q.Text), after+len(smaller.Text)
			if !fails(smaller) {
				t.Fatalf("%s\nshrank to\n%s", q, smaller)
			}
		}
	}
	if after*2 >= before {
		t.Errorf("%d bytes of queries shrank only to %d", before, after)
	}
}
