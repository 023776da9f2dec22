package fuzz

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/settdb/sett/cypher/value"
)

var (
	floats = []float64{1, 0.5, -1.5, 2, 2.25, 0, 3.5}
	words  = []string{"a", "ab", "b", "", "abc", "Ab", "b a", "é", "12"}
	dates  = []string{"2020-01-31", "2020-02-29", "2021-01-03", "1999-12-31"}
)

// mixedValues returns what the property m holds: the values that an index or a hash is likeliest to confuse.
func mixedValues(options Options) []value.Value {
	const exact = 1 << 53
	i := value.Int
	f := value.Float
	s := value.String
	l := value.List
	values := []value.Value{
		i(1), f(1), i(1), f(1), i(0), f(math.Copysign(0, -1)), i(2), f(1.5), i(-1),
		i(exact), i(exact + 1), f(exact), i(math.MaxInt64), f(math.NaN()), f(math.Inf(1)),
		s(""), s("a"), s("ab"), s("1"), value.Bool(true), value.Bool(false),
		l(i(1)), l(f(1)), l(i(1), i(2)), l(s("a")), l(),
		value.Date(time.Date(2020, 2, 29, 0, 0, 0, 0, time.UTC)),
	}
	if options.LongStrings {
		long := strings.Repeat("a", 100_000)
		values = append(values, s(long), s(long+"a"), s(long+"b"), s(long[:len(long)-1]+"b"), l(s(long)), s("a\x00"))
	}
	return values
}

// constant returns a value of a kind that properties have.
func (b *builder) constant(k kind) value.Value {
	switch k {
	case intKind:
		return value.Int(int64(b.below(4)))
	case floatKind:
		return value.Float(pick(b, floats))
	case stringKind:
		return value.String(pick(b, words))
	case boolKind:
		return value.Bool(!b.chance(35))
	case dateKind:
		day, _ := time.Parse(time.DateOnly, pick(b, dates))
		return value.Date(day)
	case intsKind, bagKind:
		items := make([]value.Value, pick(b, []int{1, 0, 2, 2, 3, 3}))
		for i := range items {
			items[i] = b.constant(intKind)
		}
		return value.List(items...)
	default:
		return pick(b, b.mixed)
	}
}

// literal writes a constant, or a parameter that holds it.
func (b *builder) literal(k kind) string {
	v := b.constant(k)
	if long := len(v.Text()) > 100 || len(v.At(0).Text()) > 100; !b.chance(12) && !long {
		return literalText(v)
	}
	name := "p" + strconv.Itoa(len(b.query.Parameters))
	b.query.Parameters[name] = v
	return "$" + name
}

func literalText(v value.Value) string {
	switch {
	case v.Kind() == value.KindDate:
		return "date('" + v.Time().Format(time.DateOnly) + "')"
	case v.Kind() == value.KindFloat && math.IsNaN(v.Float()):
		return "(0.0 / 0.0)"
	case v.Kind() == value.KindFloat && math.IsInf(v.Float(), 1):
		return "(1.0 / 0.0)"
	default:
		return v.String()
	}
}
