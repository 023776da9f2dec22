package builtin

import (
	"math"
	"math/rand/v2"

	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

func numericFunctions() []*Function {
	input := Param{"input", types.Number}
	total := func(name, description string, f func(float64) float64) *Function {
		return strict(name, description, types.Float, unary(func(v value.Value) value.Value { return value.Float(f(v.Float())) }), input)
	}
	nullary := func(name, description string, f func() float64) *Function {
		return lenient(name, description, types.Float, func(*Env, []value.Value) (value.Value, error) { return value.Float(f()), nil })
	}
	return []*Function{
		strict("abs", "The absolute value.", types.Number, abs, input).
			inferring(func(args []types.Type) types.Type { return args[0] & types.Number }),
		strict("sign", "-1, 0 or 1.", types.Int, unary(sign), input),
		strict("isNaN", "Whether a number is NaN.", types.Bool,
			unary(func(v value.Value) value.Value { return value.Bool(math.IsNaN(v.Float())) }), input),
		strict("round", "Rounds to precision decimals (default 0), by mode: UP, DOWN, CEILING, FLOOR, HALF_UP, HALF_DOWN or HALF_EVEN.",
			types.Float, round, input, Param{"precision", types.Number}, Param{"mode", types.String}).optional(2),
		total("ceil", "Rounds up to a whole number.", math.Ceil),
		total("floor", "Rounds down to a whole number.", math.Floor),
		nullary("rand", "A random number from 0 up to but not including 1.", rand.Float64).volatile(),
		nullary("e", "The base of the natural logarithm.", func() float64 { return math.E }),
		nullary("pi", "The ratio of a circle's circumference to its diameter.", func() float64 { return math.Pi }),
		total("exp", "e to a power.", math.Exp),
		total("log", "The natural logarithm.", math.Log),
		total("log10", "The logarithm to base 10.", log10),
		total("sqrt", "The square root.", math.Sqrt),
		total("sin", "The sine of an angle in radians.", math.Sin),
		total("cos", "The cosine of an angle in radians.", math.Cos),
		total("tan", "The tangent of an angle in radians.", math.Tan),
		total("cot", "The cotangent of an angle in radians.", func(x float64) float64 { return 1 / math.Tan(x) }),
		total("asin", "The arcsine in radians.", math.Asin),
		total("acos", "The arccosine in radians.", math.Acos),
		total("atan", "The arctangent in radians.", math.Atan),
		strict("atan2", "The angle of the point (x, y) in radians.", types.Float, func(_ *Env, args []value.Value) (value.Value, error) {
			return value.Float(math.Atan2(args[0].Float(), args[1].Float())), nil
		}, Param{"y", types.Number}, Param{"x", types.Number}),
		total("haversin", "Half the versine of an angle in radians.", func(x float64) float64 { return (1 - math.Cos(x)) / 2 }),
		total("degrees", "Radians as degrees.", func(x float64) float64 { return x * (180 / math.Pi) }),
		total("radians", "Degrees as radians.", radians),
	}
}

func radians(degrees float64) float64 { return degrees * (math.Pi / 180) }

// log10 is exact for powers of ten, which math.Log10 is not.
func log10(x float64) float64 {
	y := math.Log10(x)
	if whole := math.Round(y); math.Abs(whole) < 400 && math.Pow10(int(whole)) == x {
		return whole
	}
	return y
}

func abs(env *Env, args []value.Value) (value.Value, error) {
	switch v := args[0]; {
	case v.Kind() == value.KindFloat:
		return value.Float(math.Abs(v.Float())), nil
	case v.Int() < 0:
		return Negate(env, v)
	default:
		return v, nil
	}
}

func sign(v value.Value) value.Value {
	switch f := v.Float(); {
	case f > 0:
		return value.Int(1)
	case f < 0:
		return value.Int(-1)
	default:
		return value.Int(0)
	}
}
