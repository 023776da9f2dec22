package types_test

import (
	"testing"

	"github.com/settdb/sett/cypher/types"
)

func TestString(t *testing.T) {
	for want, typ := range map[string]types.Type{
		"NULL": types.Null, "ANY": types.List.Item(), "LIST<ANY>": types.List,
		"INTEGER | LIST<STRING>": types.Int | types.ListOf(types.String),
		"LIST<LIST<ANY>>":        types.ListOf(types.ListOf(types.Int)),
	} {
		if got := typ.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestMayAndIs(t *testing.T) {
	for _, c := range []struct {
		have, want types.Type
		may, is    bool
	}{
		{types.Int, types.Number, true, true},
		{types.Any, types.Int, true, false},
		{types.Null, types.Int, true, false},
		{types.String, types.Number, false, false},
		{types.ListOf(types.Int), types.ListOf(types.String), true, true},
	} {
		if c.have.May(c.want) != c.may || c.have.Is(c.want) != c.is {
			t.Errorf("%s as %s: may %t, is %t", c.have, c.want, c.have.May(c.want), c.have.Is(c.want))
		}
	}
}
