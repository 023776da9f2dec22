package compare_test

import (
	"cmp"
	"math"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/value"
)

var (
	null, nan = value.Null(), value.Float(math.NaN())
	one, two  = value.Int(1), value.Int(2)
	epoch     = time.Unix(0, 0).UTC()
)

func TestOrderAndHash(t *testing.T) {
	// The groups ascend, and the values within one are equivalent.
	groups := [][]value.Value{
		{value.Map(nil)},
		{value.Map(map[string]value.Value{"a": one}), value.Map(map[string]value.Value{"a": value.Float(1)})},
		{value.NodeRef(1), value.Node{ID: 1}.Value()},
		{value.RelationshipRef(1)},
		{value.List(), value.Vector(nil)},
		{value.List(one), value.Vector([]float32{1})},
		{value.List(one, null)},
		{value.Path(value.NodeRef(1))},
		{value.Point{SRID: value.Cartesian}.Value(), value.Point{SRID: value.Cartesian, X: math.Copysign(0, -1)}.Value()},
		{value.DateTime(epoch)},
		{value.DateTime(epoch.In(time.FixedZone("", 60)))},
		{value.Date(epoch)},
		{value.Duration{Seconds: 86400}.Value()},
		{value.Duration{Days: 1}.Value()},
		{value.String("")},
		{value.String("\uffff")},
		{value.String("😀")},
		{value.Bool(false)},
		{value.Bool(true)},
		{value.Float(math.Inf(-1))},
		{value.Int(math.MinInt64), value.Float(-1 << 63)},
		{value.Int(0), value.Float(0), value.Float(math.Copysign(0, -1))},
		{value.Int(1 << 53), value.Float(1 << 53)},
		{value.Int(1<<53 + 1)},
		{value.Int(math.MaxInt64)},
		{value.Float(1 << 63)},
		{nan, value.Float(-math.NaN())},
		{null},
	}
	for i, as := range groups {
		for j, bs := range groups {
			for _, a := range as {
				for _, b := range bs {
					if got := compare.Order(a, b); got != cmp.Compare(i, j) || compare.Equivalent(a, b) != (i == j) {
						t.Errorf("Order(%s, %s) = %d", a, b, got)
					}
					if i == j && compare.Hash(a) != compare.Hash(b) {
						t.Errorf("%s and %s hash differently", a, b)
					}
				}
			}
		}
	}
}

func TestEqualAndRelate(t *testing.T) {
	for _, c := range []struct {
		a, b     value.Value
		equal    string
		relation compare.Relation
	}{
		{one, value.Float(1), "true", compare.Same},
		{value.Int(1<<53 + 1), value.Float(1 << 53), "false", compare.Greater},
		{nan, nan, "false", compare.Unordered},
		{one, nan, "false", compare.Unordered},
		{null, null, "null", compare.Unknown},
		{one, value.String("1"), "false", compare.Unknown},
		{value.List(one, null), value.List(one, two), "null", compare.Unknown},
		{value.List(one, null), value.List(two, two), "false", compare.Less},
		{value.List(one, null), value.List(one), "false", compare.Greater},
		{value.Duration{}.Value(), value.Duration{}.Value(), "true", compare.Unknown},
		{value.Date(epoch), value.LocalDateTime(epoch), "false", compare.Unknown},
	} {
		if equal, relation := compare.Equal(c.a, c.b), compare.Relate(c.a, c.b); equal.String() != c.equal || relation != c.relation {
			t.Errorf("%s and %s: equal %s, relation %d", c.a, c.b, equal, relation)
		}
	}
}
