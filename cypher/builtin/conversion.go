package builtin

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

const printable = types.Bool | types.Number | types.String | types.Instant | types.Duration | types.Point

func conversionFunctions() []*Function {
	var all []*Function
	for _, c := range []struct {
		name, description string
		from, to          types.Type
		convert           func(value.Value) (value.Value, error)
	}{
		{"toBoolean", "'true' or 'false' in any case, or whether an integer is not 0; null for other text.",
			types.Bool | types.Int | types.String, types.Bool, toBoolean},
		{"toInteger", "A number without its fraction, or a boolean as 1 or 0; null for text that is no number.",
			types.Bool | types.Number | types.String, types.Int, toInteger},
		{"toFloat", "A number as a float; null for text that is no number.", types.Number | types.String, types.Float, toFloat},
		{"toString", "A value as text.", printable, types.String,
			func(v value.Value) (value.Value, error) { return value.String(textOf(v)), nil }},
	} {
		orNull := func(v value.Value) value.Value {
			if v.IsNull() || !c.from.Has(v.Kind()) {
				return null
			}
			converted, _ := c.convert(v) // null on failure
			return converted
		}
		f := strict(c.name, c.description, c.to,
			func(_ *Env, args []value.Value) (value.Value, error) { return c.convert(args[0]) }, Param{"input", c.from})
		all = append(all, f,
			lenient(c.name+"OrNull", "As "+c.name+"(), with null in place of an error.", c.to, unary(orNull), Param{"input", types.Any}),
			strict(c.name+"List", c.name+"OrNull() of each item.", types.ListOf(c.to), eachItem(orNull), Param{"input", types.List}))
		if c.to == types.Int {
			all = append(all, f.formerly("toInt"))
		}
	}
	return all
}

func eachItem(convert func(value.Value) value.Value) body {
	return func(env *Env, args []value.Value) (value.Value, error) {
		if err := env.roomForItems(int64(args[0].Len())); err != nil {
			return null, err
		}
		items := make([]value.Value, args[0].Len())
		for i := range items {
			items[i] = convert(args[0].At(i))
		}
		return value.List(items...), nil
	}
}

func toBoolean(v value.Value) (value.Value, error) {
	if !isString(v) {
		return value.Bool(v.Bool() || v.Int() != 0), nil
	}
	if text := strings.ToLower(strings.TrimSpace(v.Text())); text == "true" || text == "false" {
		return value.Bool(text == "true"), nil
	}
	return null, nil
}

func toInteger(v value.Value) (value.Value, error) {
	switch f := v.Float(); {
	case isString(v):
		return parseInteger(strings.TrimSpace(v.Text()))
	case v.Kind() == value.KindInt:
		return v, nil
	case v.Bool():
		return value.Int(1), nil
	case f >= -(1<<63) && f < 1<<63:
		return value.Int(int64(f)), nil
	default:
		return null, tooLarge(v.String())
	}
}

// parseInteger moves the decimal point in the text, since going through a float would lose digits.
func parseInteger(text string) (value.Value, error) {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return value.Int(n), nil
	}
	f, ok := parseDecimal(text)
	if !ok {
		return null, nil
	}
	if math.Abs(f) < 0.5 {
		return value.Int(0), nil
	}
	if math.Abs(f) <= 1<<63 {
		mantissa, exponent, _ := strings.Cut(strings.ToLower(text), "e")
		whole, fraction, _ := strings.Cut(strings.TrimLeft(mantissa, "+-"), ".")
		shift, _ := strconv.Atoi(exponent) // 0 if there is none
		digits := whole + fraction + strings.Repeat("0", 20)
		digits = "0" + digits[:min(max(len(whole)+shift, 0), len(digits))]
		if f < 0 {
			digits = "-" + digits
		}
		if n, err := strconv.ParseInt(digits, 10, 64); err == nil {
			return value.Int(n), nil
		}
	}
	return null, tooLarge(fmt.Sprintf("%.80q", text))
}

func toFloat(v value.Value) (value.Value, error) {
	if !isString(v) {
		return value.Float(v.Float()), nil
	}
	text := strings.TrimSpace(v.Text())
	switch text {
	case "NaN":
		return value.Float(math.NaN()), nil
	case "Infinity", "+Infinity":
		return value.Float(math.Inf(1)), nil
	case "-Infinity":
		return value.Float(math.Inf(-1)), nil
	}
	if f, ok := parseDecimal(text); ok {
		return value.Float(f), nil
	}
	return null, nil
}

// parseDecimal refuses the hexadecimal, underscores and words that strconv also reads.
func parseDecimal(text string) (float64, bool) {
	if strings.Trim(text, "0123456789+-.eE") != "" {
		return 0, false
	}
	f, err := strconv.ParseFloat(text, 64)
	return f, err == nil || errors.Is(err, strconv.ErrRange)
}

// textOf returns toString(v) for a printable value.
func textOf(v value.Value) string {
	switch v.Kind() {
	case value.KindString:
		return v.Text()
	case value.KindPoint:
		p, z := v.Point(), ""
		if p.HasZ() {
			z = ", z: " + value.Float(p.Z).String()
		}
		return fmt.Sprintf("point({x: %s, y: %s%s, crs: '%s'})", value.Float(p.X), value.Float(p.Y), z, systemNames[p.SRID])
	case value.KindTime, value.KindLocalTime, value.KindDateTime, value.KindLocalDateTime:
		// Unlike a result's, this clock always has seconds, and its fraction has no trailing zeros.
		text := v.String()
		start := strings.IndexByte(text, 'T') + 1
		end := len(text) - len(strings.TrimLeft(text[start:], "0123456789:."))
		return text[:start] + v.Time().Format("15:04:05.999999999") + text[end:]
	default:
		return v.String()
	}
}
