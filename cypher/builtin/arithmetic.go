package builtin

import (
	"math"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/temporal"
	"github.com/settdb/sett/cypher/value"
)

// Add returns a + b: a sum, a later instant, or a joined string or list.
func Add(env *Env, a, b value.Value) (value.Value, error) {
	switch {
	case bothInts(a, b):
		x, y := a.Int(), b.Int()
		if sum := x + y; (sum > x) == (y > 0) {
			return value.Int(sum), nil
		}
		return null, overflow(a, "+", b)
	case isNumber(a) && isNumber(b):
		return value.Float(a.Float() + b.Float()), nil
	case a.IsNull() || b.IsNull():
		return null, nil
	case isList(a) || isList(b):
		return joinLists(env, a, b)
	case isString(a) && joinsText(b), isString(b) && joinsText(a):
		return joinStrings(env, textOf(a), textOf(b))
	case isDuration(b) && isTemporal(a):
		return temporal.Add(a, b.Duration())
	case isDuration(a) && isTemporal(b):
		return temporal.Add(b, a.Duration())
	}
	return undefined(a, "+", b)
}

// Subtract returns a - b.
func Subtract(_ *Env, a, b value.Value) (value.Value, error) {
	switch {
	case bothInts(a, b):
		x, y := a.Int(), b.Int()
		if difference := x - y; (difference < x) == (y > 0) {
			return value.Int(difference), nil
		}
		return null, overflow(a, "-", b)
	case isNumber(a) && isNumber(b):
		return value.Float(a.Float() - b.Float()), nil
	case isDuration(b) && isTemporal(a):
		return temporal.Subtract(a, b.Duration())
	case temporal.IsInstant(a.Kind()) && temporal.IsInstant(b.Kind()):
		return null, badOperand("%s - %s is not defined. Use duration.between()", a.Kind(), b.Kind())
	}
	return undefined(a, "-", b)
}

// Multiply returns a * b.
func Multiply(_ *Env, a, b value.Value) (value.Value, error) {
	switch {
	case bothInts(a, b):
		x, y := a.Int(), b.Int()
		product := x * y
		if x == int64(int32(x)) && y == int64(int32(y)) || x == 0 || product/x == y && (x != -1 || y != math.MinInt64) {
			return value.Int(product), nil
		}
		return null, overflow(a, "*", b)
	case isNumber(a) && isNumber(b):
		return value.Float(a.Float() * b.Float()), nil
	case isDuration(a) && isNumber(b):
		return temporal.Multiply(a.Duration(), b)
	case isNumber(a) && isDuration(b):
		return temporal.Multiply(b.Duration(), a)
	}
	return undefined(a, "*", b)
}

// Divide returns a / b. Integers round towards zero; floats follow IEEE 754, even for the divisor 0.0.
// No number can be divided by the integer 0.
func Divide(_ *Env, a, b value.Value) (value.Value, error) {
	switch {
	case isNumber(a) && b.Kind() == value.KindInt && b.Int() == 0:
		return null, byZero(a, "/")
	case bothInts(a, b):
		if a.Int() == math.MinInt64 && b.Int() == -1 {
			return null, overflow(a, "/", b)
		}
		return value.Int(a.Int() / b.Int()), nil
	case isNumber(a) && isNumber(b):
		return value.Float(a.Float() / b.Float()), nil
	case isDuration(a) && isNumber(b):
		return temporal.Divide(a.Duration(), b)
	}
	return undefined(a, "/", b)
}

// Modulo returns a % b, which has the sign of a.
func Modulo(_ *Env, a, b value.Value) (value.Value, error) {
	switch {
	case bothInts(a, b):
		if b.Int() == 0 {
			return null, byZero(a, "%")
		}
		return value.Int(a.Int() % b.Int()), nil
	case isNumber(a) && isNumber(b):
		return value.Float(math.Mod(a.Float(), b.Float())), nil
	}
	return undefined(a, "%", b)
}

// Power returns a ^ b, which is always a float.
func Power(_ *Env, a, b value.Value) (value.Value, error) {
	if !isNumber(a) || !isNumber(b) {
		return undefined(a, "^", b)
	}
	x, y := a.Float(), b.Float()
	if math.IsNaN(y) || math.Abs(x) == 1 && math.IsInf(y, 0) {
		return value.Float(math.NaN()), nil // where Go gives 1
	}
	return value.Float(math.Pow(x, y)), nil
}

// Negate returns -a.
func Negate(env *Env, a value.Value) (value.Value, error) {
	switch a.Kind() {
	case value.KindNull:
		return null, nil
	case value.KindInt:
		return Subtract(env, value.Int(0), a)
	case value.KindFloat:
		return value.Float(-a.Float()), nil
	case value.KindDuration:
		return temporal.Subtract(value.Duration{}.Value(), a.Duration())
	default:
		return null, badOperand("only a number or a duration can be negated, not %s", a.Kind())
	}
}

func bothInts(a, b value.Value) bool { return a.Kind() == value.KindInt && b.Kind() == value.KindInt }

func isTemporal(v value.Value) bool { return isDuration(v) || temporal.IsInstant(v.Kind()) }

// undefined is the outcome for operands that an operator has no rule for.
func undefined(a value.Value, operator string, b value.Value) (value.Value, error) {
	if a.IsNull() || b.IsNull() {
		return null, nil
	}
	return null, badOperand("%s %s %s is not defined. Convert a side first, as with toInteger() or toString()", a.Kind(), operator, b.Kind())
}

func overflow(a value.Value, operator string, b value.Value) error {
	return tooLarge(a.String() + " " + operator + " " + b.String())
}

func tooLarge(what string) error {
	return status.Errorf(status.ArithmeticError, "%s does not fit a 64-bit integer. Use toFloat() for an approximate result", what).
		With(status.IntegerOverflow)
}

func byZero(a value.Value, operator string) error {
	return status.Errorf(status.ArithmeticError, "division by zero in %s %s 0. nullIf(divisor, 0) gives null instead", a, operator)
}
