package csv

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/temporal"
	"github.com/settdb/sett/cypher/value"
)

const (
	// Hours, minutes and seconds, the half of the day, and an offset or a region.
	clockPattern = `([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]+)?))?\s*(?i:([ap])\.?m\.?)?\s*(?i:(z|utc|gmt))?\s*([+-][0-9]{2}(?::?[0-9]{2})?)?\s*(\[.+\])?$`
	dayPart      = `([0-9]{1,4}|[A-Za-z]{3,9})(?i:st|nd|rd|th)?`
)

var (
	clockShape = regexp.MustCompile(`(?:^|T|,?\s+(?:at\s+)?)` + clockPattern)
	dayShape   = regexp.MustCompile(`^(?i:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?` + dayPart + `[-/., ]+` + dayPart + `[-/., ]+` + dayPart + `\.?$`)
	spaces     = strings.NewReplacer("\u00a0", " ", "\u202f", " ")
)

// Temporal reads a date, a time, a datetime or a duration. Beside ISO 8601 it takes dates in figures or with the
// English name of the month, and clocks of 12 hours. Figures alone are, for a datetime, milliseconds since 1970,
// unless they are the eight of a day.
func (n *Notation) Temporal(kind value.Kind, text string) (value.Value, error) {
	text = strings.TrimFunc(text, isPadding)
	if number, err := strconv.ParseFloat(text, 64); err == nil && kind != value.KindTime && kind != value.KindLocalTime && kind != value.KindDuration {
		milliseconds, err := strconv.ParseInt(text, 10, 64)
		switch {
		case number > 9999 && number < 100_000:
			return value.Null(), fmt.Errorf("%q looks like a spreadsheet's number for a day, which may count from 1900 or from 1904. Save the column as dates", text)
		case err == nil && kind == value.KindDateTime && len(text) != len("20250304"):
			return value.DateTime(time.UnixMilli(milliseconds).UTC()), nil
		}
	}
	v, isoErr := temporal.Parse(kind, text)
	if isoErr == nil {
		return v, nil
	}
	iso, err := n.respell(kind, spaces.Replace(text))
	if err != nil {
		return value.Null(), err
	}
	if iso != "" {
		if v, err := temporal.Parse(kind, iso); err == nil {
			return v, nil
		}
		isoErr = fmt.Errorf("%.80q, which is read as %s, is not a %s. Correct it, or give the column another type", text, iso, kind)
	}
	return value.Null(), errors.New(status.Of(isoErr).Message)
}

// respell returns text in ISO 8601, or "" if it has no shape that is known.
func (n *Notation) respell(kind value.Kind, text string) (string, error) {
	day, clock := text, ""
	if m := clockShape.FindStringSubmatch(text); m != nil {
		day, clock = text[:len(text)-len(m[0])], isoClock(m[1:])
		if clock == "" {
			return "", nil
		}
	}
	if kind == value.KindTime || kind == value.KindLocalTime || kind == value.KindDuration {
		if day != "" || kind == value.KindDuration {
			return "", nil
		}
		return clock, nil
	}
	day, err := n.isoDay(day)
	if day == "" || clock == "" || kind == value.KindDate && strings.Trim(clock, "0:.Z+") == "" {
		return day, err
	}
	return day + "T" + clock, nil
}

func isoClock(m []string) string {
	hour, _ := strconv.Atoi(m[0])
	if half := strings.ToLower(m[3]); half != "" {
		if hour < 1 || hour > 12 {
			return ""
		}
		hour %= 12
		if half == "p" {
			hour += 12
		}
	}
	offset := m[5]
	if m[4] != "" && offset == "" {
		offset = "Z"
	}
	return fmt.Sprintf("%02d:%s:%s%s%s", hour, m[1], strings.Replace(cmp.Or(m[2], "00"), ",", ".", 1), offset, m[6])
}

func monthNamed(name string) string {
	for month := time.January; month <= time.December; month++ {
		if len(name) >= 3 && strings.HasPrefix(strings.ToLower(month.String()), strings.ToLower(name)) {
			return strconv.Itoa(int(month))
		}
	}
	return ""
}

func (n *Notation) isoDay(text string) (string, error) {
	m := dayShape.FindStringSubmatch(text)
	if m == nil {
		return "", nil
	}
	first := m[1]
	second := m[2]
	third := m[3]
	var year, month, day string
	switch named := cmp.Or(monthNamed(second), second); {
	case monthNamed(first) != "":
		year = third
		month = monthNamed(first)
		day = second
	case len(first) == 4, n.Order == YearFirst && len(third) < 4:
		year = first
		month = named
		day = third
	case len(third) < 4 && n.Order == "" && named == second:
		return "", fmt.Errorf("%q is ambiguous: any of its numbers could be the year. Say how to read it with --date-order and --first-year", text)
	case named != second:
		year = third
		month = named
		day = first
	default:
		order, err := n.orderOf(text, first, second)
		if err != nil {
			return "", err
		}
		year = third
		month = second
		day = first
		if order == MonthFirst {
			month, day = day, month
		}
	}
	y, yearErr := strconv.Atoi(year)
	mo, monthErr := strconv.Atoi(month)
	d, dayErr := strconv.Atoi(day)
	switch {
	case errors.Join(yearErr, monthErr, dayErr) != nil, len(year) != 2 && len(year) != 4:
		return "", nil //nolint:nilerr // it is no date, which the caller reports
	case len(year) == 2 && n.FirstYear == 0:
		return "", fmt.Errorf("%q is ambiguous: its year has no century. Say which hundred years are meant, as with --first-year 1950", text)
	case len(year) == 2:
		y = n.FirstYear + (y+100-n.FirstYear%100)%100
	}
	return fmt.Sprintf("%04d-%02d-%02d", y, mo, d), nil
}

// orderOf returns the order of a date whose first two numbers are its day and month.
func (n *Notation) orderOf(text, first, second string) (DateOrder, error) {
	const settle = "Say which with --date-order dmy or --date-order mdy"
	a, _ := strconv.Atoi(first)
	b, _ := strconv.Atoi(second)
	var shown DateOrder
	switch {
	case n.Order == DayFirst || n.Order == MonthFirst:
		return n.Order, nil
	case a == b, a < 1 || b < 1 || a > 31 || b > 31 || a > 12 && b > 12: // it is the same day, or none, either way
		return DayFirst, nil
	case a > 12:
		shown = DayFirst
	case b > 12:
		shown = MonthFirst
	case n.sawOrder != "" && !n.sawBothOrders:
		return n.sawOrder, nil
	default:
		return "", fmt.Errorf("%q is ambiguous: it is %d %s or %s %d. %s", text, a, time.Month(b), time.Month(a), b, settle)
	}
	if n.orderFrom == "" {
		n.sawOrder, n.orderFrom = shown, strings.Clone(text)
	}
	if shown != n.sawOrder {
		n.sawBothOrders = true
		return "", fmt.Errorf("the column has its days and months in both orders: %q is not like %q. %s", text, n.orderFrom, settle)
	}
	return shown, nil
}
