package temporal

import (
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// amount is a duration in exact months, days and nanoseconds.
type amount [3]big.Rat

const (
	monthPart = iota
	dayPart
	nanoPart
)

// durationUnit is so many of one part of an amount.
type durationUnit struct {
	part int
	size int64
}

var durationUnits = map[string]durationUnit{
	"years": {monthPart, 12}, "quarters": {monthPart, 3}, "months": {monthPart, 1},
	"weeks": {dayPart, 7}, "days": {dayPart, 1},
	"hours": {nanoPart, 3600e9}, "minutes": {nanoPart, 60e9}, "seconds": {nanoPart, 1e9},
	"milliseconds": {nanoPart, 1e6}, "microseconds": {nanoPart, 1e3}, "nanoseconds": {nanoPart, 1},
}

func (a *amount) add(unit durationUnit, n *big.Rat) {
	a[unit.part].Add(&a[unit.part], new(big.Rat).Mul(n, big.NewRat(unit.size, 1)))
}

func (a *amount) addDuration(d value.Duration, sign int64) {
	a.add(durationUnit{monthPart, sign}, big.NewRat(d.Months, 1))
	a.add(durationUnit{dayPart, sign}, big.NewRat(d.Days, 1))
	a.add(durationUnit{nanoPart, sign * nanosPerSecond}, big.NewRat(d.Seconds, 1))
	a.add(durationUnit{nanoPart, sign}, big.NewRat(int64(d.Nanos), 1))
}

func (a *amount) scale(factor *big.Rat) {
	for i := range a {
		a[i].Mul(&a[i], factor)
	}
}

// value passes fractions of months and days down, and drops the fraction of a nanosecond.
func (a *amount) value() (value.Value, error) {
	months, rest := split(&a[monthPart])
	days, rest := split(rest.Add(rest.Mul(rest, big.NewRat(secondsPerMonth, secondsPerDay)), &a[dayPart]))
	nanos, _ := split(rest.Add(rest.Mul(rest, big.NewRat(secondsPerDay*nanosPerSecond, 1)), &a[nanoPart]))
	seconds, nanos := new(big.Int).DivMod(nanos, big.NewInt(nanosPerSecond), new(big.Int))
	if !months.IsInt64() || !days.IsInt64() || !seconds.IsInt64() {
		return value.Null(), status.Errorf(status.ArithmeticError,
			"the duration is too long: its months, days and seconds must each fit a 64-bit integer")
	}
	return value.Duration{Months: months.Int64(), Days: days.Int64(), Seconds: seconds.Int64(), Nanos: int32(nanos.Int64())}.Value(), nil
}

// split returns r rounded towards zero, and what is left.
func split(r *big.Rat) (*big.Int, *big.Rat) {
	whole := new(big.Int).Quo(r.Num(), r.Denom())
	return whole, new(big.Rat).Sub(r, new(big.Rat).SetInt(whole))
}

// exact takes a float for the decimal that it prints as, so that 0.3 seconds are 300 milliseconds.
func exact(number value.Value) (*big.Rat, error) {
	switch f := number.Float(); {
	case number.Kind() == value.KindInt:
		return big.NewRat(number.Int(), 1), nil
	case number.Kind() != value.KindFloat:
		return nil, mistyped("the parts of a duration are numbers, not %s", number.Kind())
	case math.IsNaN(f) || math.IsInf(f, 0):
		return nil, invalid("a duration needs finite numbers, not %s", number)
	default:
		r, _ := new(big.Rat).SetString(strconv.FormatFloat(f, 'e', -1, 64))
		return r, nil
	}
}

func durationOf(fields value.Value) (value.Value, error) {
	var total amount
	for i, key := range fields.Keys() {
		unit, ok := durationUnits[strings.ToLower(key)]
		if !ok {
			return value.Null(), invalid("a duration has no unit %.80q.%s", key,
				status.DidYouMean(key, slices.Collect(maps.Keys(durationUnits))))
		}
		n, err := exact(fields.Values()[i])
		if err != nil {
			return value.Null(), err
		}
		total.add(unit, n)
	}
	return total.value()
}

func addDurations(a, b value.Duration, sign int64) (value.Value, error) {
	small := func(d value.Duration) bool {
		return max(d.Months, d.Days, d.Seconds) < 1<<61 && min(d.Months, d.Days, d.Seconds) > -1<<61
	}
	if small(a) && small(b) {
		return value.Duration{
			Months: a.Months + sign*b.Months, Days: a.Days + sign*b.Days,
			Seconds: a.Seconds + sign*b.Seconds, Nanos: a.Nanos + int32(sign)*b.Nanos,
		}.Value(), nil
	}
	var total amount
	total.addDuration(a, 1)
	total.addDuration(b, sign)
	return total.value()
}

// Multiply returns d times a number.
func Multiply(d value.Duration, number value.Value) (value.Value, error) {
	factor, err := exact(number)
	if err != nil {
		return value.Null(), err
	}
	return scaled(d, factor)
}

// Divide returns d divided by a number.
func Divide(d value.Duration, number value.Value) (value.Value, error) {
	divisor, err := exact(number)
	if err != nil {
		return value.Null(), err
	}
	if divisor.Sign() == 0 {
		return value.Null(), status.Errorf(status.ArithmeticError, "a duration cannot be divided by zero")
	}
	return scaled(d, divisor.Inv(divisor))
}

func scaled(d value.Duration, factor *big.Rat) (value.Value, error) {
	var total amount
	total.addDuration(d, 1)
	total.scale(factor)
	return total.value()
}
