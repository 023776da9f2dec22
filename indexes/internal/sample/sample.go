// Package sample makes seeded values for tests, crowded around the places where keys go wrong.
package sample

import (
	"math"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/settdb/sett/cypher/value"
)

// Pick returns one of the items.
func Pick[T any](rng *rand.Rand, items ...T) T { return items[rng.IntN(len(items))] }

var long = strings.Repeat("x", 100_000)

// Text returns a string. Many share a beginning of about the length at which stored keys are cut.
func Text(rng *rand.Rand) string {
	s := long[:Pick(rng, 0, 0, 0, 0, 0, 0, 1, 240, 245+rng.IntN(12), 252+rng.IntN(5), 300, 300)]
	if rng.IntN(60) == 0 {
		s = long
	}
	for range rng.IntN(3) {
		s += Pick(rng, "a", "b", "x", "\x00", "\x01", "\xff", "é", "\U0010FFFF")
	}
	return s
}

// Value returns a value of any type that a property can have, or null.
func Value(rng *rand.Rand) value.Value { return nested(rng, 2) }

func nested(rng *rand.Rand, depth int) value.Value {
	switch n := rng.IntN(16); {
	case n < 5:
		return number(rng)
	case n < 9:
		return value.String(Text(rng))
	case n < 11 && depth > 0:
		items := make([]value.Value, rng.IntN(3))
		for i := range items {
			items[i] = Pick(rng, value.Int(1), value.Null(), nested(rng, depth-1))
		}
		return value.List(items...)
	case n == 11 && depth > 0:
		m := map[string]value.Value{}
		for range rng.IntN(3) {
			m[Pick(rng, "", "a", "ab", "b")] = nested(rng, depth-1)
		}
		return value.Map(m)
	case n == 12:
		return temporal(rng)
	case n == 13:
		coordinate := func() float64 { return Pick(rng, 0, math.Copysign(0, -1), 1, -1, math.NaN()) }
		return value.Point{SRID: Pick[int32](rng, value.WGS84, value.Cartesian), X: coordinate(), Y: coordinate()}.Value()
	default:
		return Pick(rng, value.Null(), value.Null(), value.Bool(true), value.Bool(false),
			value.Bytes([]byte(Text(rng))), value.Vector([]float32{1, Pick[float32](rng, 1, 0.5)}))
	}
}

func number(rng *rand.Rand) value.Value {
	i := Pick[int64](rng, 0, 0, 0, 1<<53, -1<<53, 1<<62, math.MaxInt64-2, math.MinInt64+2) + rng.Int64N(5) - 2
	switch rng.IntN(5) {
	case 0:
		return value.Float(float64(i))
	case 1:
		return value.Float(Pick(rng, math.NaN(), math.Inf(1), math.Inf(-1), math.Copysign(0, -1), 0.5, -0.5, 5e-324, 1e300))
	default:
		return value.Int(i)
	}
}

func temporal(rng *rand.Rand) value.Value {
	paris, err := time.LoadLocation("Europe/Paris")
	if err != nil {
		panic(err) // package value embeds the zones
	}
	t := time.Unix(Pick[int64](rng, 0, 3600, -86400, 1<<40), Pick[int64](rng, 0, 1)).
		In(Pick(rng, time.UTC, paris, time.FixedZone("", 3600), time.FixedZone("", -3600)))
	d := value.Duration{
		Months: Pick[int64](rng, 0, 1, math.MinInt64), Days: Pick[int64](rng, 0, 1, math.MaxInt64),
		Seconds: Pick[int64](rng, 0, -1, 86400, 2_629_746), Nanos: Pick[int32](rng, 0, 1),
	}
	return Pick(rng, value.Date(t), value.Time(t), value.LocalTime(t), value.DateTime(t), value.DateTime(t), value.LocalDateTime(t), d.Value())
}
