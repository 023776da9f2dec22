package builtin

import (
	"math"
	"strconv"
	"strings"

	"github.com/settdb/sett/cypher/value"
)

// roundings say whether to round away from zero, given that what is dropped is not zero. half is -1,
// 0 or 1 as it is less than, exactly or more than half a unit; odd is about the last digit kept.
var roundings = map[string]func(negative, odd bool, half int) bool{
	"UP":        func(_, _ bool, _ int) bool { return true },
	"DOWN":      func(_, _ bool, _ int) bool { return false },
	"CEILING":   func(negative, _ bool, _ int) bool { return !negative },
	"FLOOR":     func(negative, _ bool, _ int) bool { return negative },
	"HALF_UP":   func(_, _ bool, half int) bool { return half >= 0 },
	"HALF_DOWN": func(_, _ bool, half int) bool { return half > 0 },
	"HALF_EVEN": func(_, odd bool, half int) bool { return half > 0 || half == 0 && odd },
}

// round works on the decimal that the float prints as, so 2.675 rounds to 2.68. Without a mode, ties
// go away from zero, except that to no decimals they go up.
func round(_ *Env, args []value.Value) (value.Value, error) {
	x := args[0].Float()
	precision := 0.0
	mode := "HALF_UP"
	if len(args) > 1 {
		precision = math.Trunc(args[1].Float())
	}
	if len(args) > 2 {
		mode = args[2].Text()
	}
	away, known := roundings[mode]
	switch {
	case !known:
		return null, badArgument("round() has no mode %.80q. Use UP, DOWN, CEILING, FLOOR, HALF_UP, HALF_DOWN or HALF_EVEN", mode)
	case precision < 0 || math.IsNaN(precision):
		return null, outOfRange("the precision of round() must be 0 or more, but is %s", args[1])
	case precision == 0 && len(args) < 3:
		whole := math.Floor(x)
		if x-whole >= 0.5 {
			whole++
		}
		return value.Float(whole + 0), nil // adding zero turns -0.0 into 0.0
	}
	whole, fraction, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'f', -1, 64), ".")
	if float64(len(fraction)) <= precision {
		return value.Float(x + 0), nil
	}
	// A float with a fraction has at most 17 significant digits, so those that are kept fit an integer.
	places := int(precision)
	kept, _ := strconv.ParseInt(whole+fraction[:places], 10, 64)
	if away(x < 0, kept%2 == 1, strings.Compare(fraction[places:], "5")) {
		kept++
	}
	if x < 0 {
		kept = -kept
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatInt(kept, 10)+"e-"+strconv.Itoa(places), 64)
	return value.Float(rounded), nil
}
