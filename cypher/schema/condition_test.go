package schema_test

import (
	"math"
	"testing"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
)

// TestImpliesIsSound looks for a value that meets one condition and not another that it implies. A
// partial index chosen by such a pair would lose rows.
func TestImpliesIsSound(t *testing.T) {
	one, two := value.Int(1), value.Int(2)
	values := []value.Value{
		{}, one, value.Float(1), value.Float(1.5), two, value.Float(math.NaN()), value.Bool(true),
		value.String(""), value.String("a"), value.String("ab"), value.Duration{Days: 1}.Value(),
		value.List(), value.List(one), value.List(one, two), value.List(one, value.Null()), value.List(value.List(one)),
	}
	var conditions []schema.Condition
	for _, operator := range []schema.Operator{
		schema.Equal, schema.NotEqual, schema.Less, schema.LessOrEqual, schema.Greater, schema.GreaterOrEqual,
		schema.In, schema.StartsWith, schema.IsNull, schema.IsNotNull,
	} {
		for _, v := range values {
			conditions = append(conditions, schema.Condition{Property: schema.Path{"p"}, Operator: operator, Value: v})
		}
	}
	for _, c := range conditions {
		for _, d := range conditions {
			for _, v := range values {
				if c.Implies(d) && c.Holds(v) && !d.Holds(v) {
					t.Errorf("%v implies %v, but not for %s", c, d, v)
				}
			}
		}
	}
}

func TestImpliesFindsNarrowerRanges(t *testing.T) {
	above := func(key string, n int64) schema.Condition {
		return schema.Condition{Property: schema.Path{key}, Operator: schema.Greater, Value: value.Int(n)}
	}
	if !above("p", 5).Implies(above("p", 3)) || above("p", 3).Implies(above("p", 5)) || above("p", 5).Implies(above("q", 3)) {
		t.Error("p > 5 implies p > 3, and neither the reverse nor q > 3")
	}
}
