package csv

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

var (
	plainSigns = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "’", " ")
	// Figures with marks among them, and an exponent.
	numberShape = regexp.MustCompile(`^([+-]?)([0-9.,][0-9., ]*)([eE][+-]?[0-9]{1,4})?$`)
	// In threes, or in the twos and then three of India.
	groupedShape = regexp.MustCompile(`^(?:[1-9][0-9]{0,2}(?:_[0-9]{3})+|[1-9][0-9]?(?:_[0-9]{2})+_[0-9]{3})$`)
)

// Int reads a whole number.
func (n *Notation) Int(text string) (int64, error) {
	if i, err := strconv.ParseInt(text, 10, 64); err == nil {
		return i, nil
	}
	plain, err := n.plain(text, true)
	if err != nil {
		return 0, err
	}
	exact, ok := new(big.Rat).SetString(plain)
	switch mantissa, _, scientific := strings.Cut(strings.ToLower(plain), "e"); {
	case !ok || !exact.IsInt():
		return 0, fmt.Errorf("%.60q is not a whole number. Correct it, or make the column a float", text)
	case !exact.Num().IsInt64():
		return 0, fmt.Errorf("%.60q does not fit an integer of 64 bits. Make the column a float or a string", text)
	case scientific && len(strings.Trim(strings.ReplaceAll(mantissa, ".", ""), "+-")) < len(new(big.Int).Abs(exact.Num()).String()) && exact.Num().BitLen() > 36:
		return 0, fmt.Errorf("%.60q has lost figures, as a long number does in a spreadsheet. Save it in full", text)
	}
	return exact.Num().Int64(), nil
}

// Float reads a number. It takes NaN and the infinities too.
func (n *Notation) Float(text string) (float64, error) {
	plain, err := text, error(nil)
	if !n.ordinary(text) {
		switch strings.ToLower(strings.TrimSpace(text)) {
		case "nan":
			return math.NaN(), nil
		case "inf", "+inf", "infinity", "+infinity":
			return math.Inf(1), nil
		case "-inf", "-infinity":
			return math.Inf(-1), nil
		}
		if plain, err = n.plain(text, false); err != nil {
			return 0, err
		}
	}
	f, err := strconv.ParseFloat(plain, 64)
	if errors.Is(err, strconv.ErrRange) {
		return 0, fmt.Errorf("%.60q is too large for a float", text)
	} else if err != nil {
		return 0, notANumber(text)
	}
	return f, nil
}

// ordinary reports whether text is figures and a point, in a column where nothing is left to learn from that.
func (n *Notation) ordinary(text string) bool {
	points := n.DecimalMark == '.' || n.DecimalMark == 0 && !n.sawComma && (n.sawPoint || n.assumedPoint != "")
	for i := range len(text) {
		if c := text[i]; (c < '0' || c > '9') && (c != '.' || !points) && (c != '-' || i > 0) {
			return false
		}
	}
	return true
}

func notANumber(text string) error {
	return fmt.Errorf("%.60q is not a number. Correct it, or leave the field empty for null", text)
}

// plain returns a number as Go spells it.
func (n *Notation) plain(text string, whole bool) (string, error) {
	m := numberShape.FindStringSubmatch(plainSigns.Replace(strings.TrimFunc(text, isPadding)))
	if m == nil {
		return "", notANumber(text)
	}
	withPoint, pointFits := ungrouped(m[2], ".", ",")
	withComma, commaFits := ungrouped(m[2], ",", ".")
	if m[3] != "" && pointFits && commaFits { // a mantissa has no thousands
		pointFits, commaFits = !strings.Contains(m[2], ","), !strings.Contains(m[2], ".")
	}
	mark := n.DecimalMark
	switch {
	case !pointFits && !commaFits:
		return "", notANumber(text)
	case pointFits && commaFits && withPoint == withComma:
		mark = '.'
	case mark == '.' && !pointFits, mark == ',' && !commaFits:
		return "", fmt.Errorf("%.60q is not a number with the decimal mark %q that --decimal names", text, mark)
	case mark != 0:
	case !commaFits:
		mark = '.'
		n.sawPoint = true
		n.sawThousands = n.sawThousands || strings.Contains(m[2], ",")
	case !pointFits:
		n.sawThousands = n.sawThousands || strings.Contains(m[2], ".")
		mark, n.sawComma = ',', true
		if n.assumedPoint != "" {
			return "", fmt.Errorf("%.60q has a decimal comma, but %q above it was read with a decimal point. "+
				"Say which it is with --decimal comma or --decimal point", text, n.assumedPoint)
		}
	default:
		if mark = n.likelyMark(m[2], whole); mark == 0 {
			return "", fmt.Errorf("%.60q is ambiguous: it is %s with a decimal point, and %s with a decimal comma. "+
				"Say which with --decimal point or --decimal comma", text, m[1]+withPoint, m[1]+withComma)
		}
	}
	if mark == ',' {
		return m[1] + withComma + m[3], nil
	}
	return m[1] + withPoint + m[3], nil
}

// likelyMark returns the decimal mark of figures such as 1.234 or 1,234, or 0 if there is no telling.
func (n *Notation) likelyMark(figures string, whole bool) byte {
	switch hasPoint := strings.Contains(figures, "."); {
	case n.sawPoint && n.sawComma:
		return 0
	case n.sawComma && (!hasPoint || n.sawThousands), n.LikelyMark == ',' && whole == hasPoint && !n.sawPoint:
		return ','
	case n.sawComma: // one slip must not make the rest of a column a thousand times larger
		return 0
	case n.sawPoint && (hasPoint || n.sawThousands), whole && !hasPoint && n.LikelyMark == '.':
		return '.'
	case !whole && hasPoint: // as a clean file has it
		n.assumedPoint = strings.Clone(figures)
		return '.'
	default:
		return 0
	}
}

// ungrouped returns figures with a point for the decimal mark and nothing between thousands, and whether those
// marks make sense of them.
func ungrouped(figures, decimal, thousands string) (string, bool) {
	whole, fraction, hasFraction := strings.Cut(figures, decimal)
	if strings.ContainsAny(fraction, "., ") || whole == "" && fraction == "" {
		return "", false
	}
	if !strings.Contains(whole, thousands) {
		thousands = " "
	}
	if strings.ContainsAny(whole, "., ") && !groupedShape.MatchString(strings.ReplaceAll(whole, thousands, "_")) {
		return "", false
	}
	whole = strings.ReplaceAll(whole, thousands, "")
	if hasFraction {
		return whole + "." + fraction, true
	}
	return whole, true
}
