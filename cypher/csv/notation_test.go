package csv_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/settdb/sett/cypher/csv"
	"github.com/settdb/sett/cypher/value"
)

func TestNotation(t *testing.T) {
	const (
		integer = value.KindInt
		float   = value.KindFloat
		date    = value.KindDate
		instant = value.KindDateTime
	)
	for _, c := range []struct {
		notation csv.Notation
		kind     value.Kind
		column   string // the values, of which the last is asked for
		want     string // the value, or "!" and a part of the error
	}{
		{kind: integer, column: " 12 ", want: "12"},
		{kind: integer, column: "12.0", want: "12"},
		{kind: integer, column: "1.2e3", want: "1200"},
		{kind: integer, column: "−1\u00a0234", want: "-1234"},
		{kind: integer, column: "1.234.567|1.200", want: "1200"},
		{kind: integer, column: "12,34,567", want: "1234567"},
		{csv.Notation{LikelyMark: '.'}, integer, "1,200", "1200"},
		{csv.Notation{LikelyMark: ','}, integer, "1.200", "1200"},
		{csv.Notation{LikelyMark: ','}, float, "1,200", "1.2"},
		{csv.Notation{LikelyMark: '.'}, float, "1,200", "!--decimal"},
		{kind: integer, column: "1,200", want: "!--decimal"},
		{kind: integer, column: "1.000", want: "!--decimal"},
		{kind: integer, column: "1.5", want: "!not a whole number"},
		{kind: integer, column: "1.23457E+15", want: "!lost figures"},
		{kind: integer, column: "9223372036854775808", want: "!64 bits"},
		{kind: integer, column: "0x10", want: "!not a number"},
		{kind: float, column: "1.234", want: "1.234"},
		{kind: float, column: "12,5", want: "12.5"},
		{kind: float, column: "0,125", want: "0.125"},
		{kind: float, column: "1.234,5", want: "1234.5"},
		{kind: float, column: "1,234.5", want: "1234.5"},
		{kind: float, column: "1'234.5", want: "1234.5"},
		{kind: float, column: "1,234e2", want: "123.4"},
		{kind: float, column: "2,5|1,234", want: "1.234"},
		{kind: float, column: "2,5|1.234", want: "!--decimal"},
		{kind: float, column: "2.000,5|1.234", want: "1234"},
		{kind: float, column: "2.5|1,234", want: "!--decimal"},
		{kind: float, column: "2,000.5|1,234", want: "1234"},
		{kind: float, column: "1,234", want: "!--decimal"},
		{kind: float, column: "2.5|2,5|1.234", want: "!--decimal"},
		{kind: float, column: "1.234|2,5", want: "!--decimal"},
		{csv.Notation{DecimalMark: ','}, float, "1,234", "1.234"},
		{csv.Notation{DecimalMark: ','}, float, "1.5", "!--decimal"},
		{csv.Notation{DecimalMark: '.'}, float, "1,5", "!--decimal"},
		{kind: float, column: "1,2,3", want: "!not a number"},
		{kind: float, column: "2.5|1.2.3", want: "!not a number"},
		{kind: float, column: "1e999", want: "!too large"},
		{kind: float, column: "-Infinity", want: "-Inf"},
		{kind: date, column: "2025/3/4", want: "2025-03-04"},
		{kind: date, column: "20250304", want: "2025-03-04"},
		{kind: date, column: "4 Mar 2025", want: "2025-03-04"},
		{kind: date, column: "Tuesday, March 4th, 2025", want: "2025-03-04"},
		{kind: date, column: "04-MAR-2025 00:00:00", want: "2025-03-04"},
		{kind: date, column: "25.12.2025|03.04.2025", want: "2025-04-03"},
		{kind: date, column: "12/25/2025|3/4/2025", want: "2025-03-04"},
		{kind: date, column: "04/04/2025", want: "2025-04-04"},
		{kind: date, column: "03/04/2025", want: "!3 April or March 4. Say which with --date-order"},
		{kind: date, column: "12/25/2025|25/12/2025", want: "!both orders"},
		{kind: date, column: "12/25/2025|25/12/2025|03/04/2025", want: "!--date-order"},
		{csv.Notation{Order: csv.DayFirst}, date, "03/04/2025", "2025-04-03"},
		{csv.Notation{Order: csv.MonthFirst}, date, "25/12/2025", "!is not a DATE"},
		{kind: date, column: "25/12/25", want: "!--date-order and --first-year"},
		{kind: date, column: "4-Mar-25", want: "!--first-year"},
		{csv.Notation{Order: csv.YearFirst, FirstYear: 1950}, date, "49/03/04", "2049-03-04"},
		{csv.Notation{FirstYear: 1950}, date, "4-Mar-50", "1950-03-04"},
		{kind: date, column: "2025-02-30", want: "!is not a DATE"},
		{kind: date, column: "2025-03-04 10:30", want: "!is not a DATE"},
		{kind: date, column: "45720", want: "!spreadsheet"},
		{kind: instant, column: "45720", want: "!spreadsheet"},
		{kind: instant, column: "2025-10-22 13:56:29 UTC", want: "2025-10-22T13:56:29Z"},
		{kind: instant, column: "12/25/2025 12:05 AM", want: "2025-12-25T00:05Z"},
		{kind: instant, column: "Tue, 4 Mar 2025 1:02:03,5 pm +0100", want: "2025-03-04T13:02:03.500+01:00"},
		{kind: instant, column: "1741084200000", want: "2025-03-04T10:30Z"},
		{kind: instant, column: "2025-03-04 10:30 EST", want: "!is not a ZONED DATETIME"},
		{kind: value.KindLocalDateTime, column: "2025-03-04 10:30+01:00", want: "!is not a LOCAL DATETIME"},
		{kind: value.KindLocalTime, column: "9:05 PM", want: "21:05"},
	} {
		var got any
		var err error
		for text := range strings.SplitSeq(c.column, "|") {
			switch c.kind {
			case integer:
				got, err = c.notation.Int(text)
			case float:
				got, err = c.notation.Float(text)
			default:
				got, err = c.notation.Temporal(c.kind, text)
			}
		}
		if phrase, fails := strings.CutPrefix(c.want, "!"); fails != (err != nil) || fails && !strings.Contains(err.Error(), phrase) || !fails && fmt.Sprint(got) != c.want {
			t.Errorf("%s %q: got %v, %v; want %s", c.kind, c.column, got, err, c.want)
		}
	}
}

func TestFaultsSayWhereAndKeepTheRow(t *testing.T) {
	r := must(csv.NewReader(strings.NewReader("a,b\n1,2,3\n1,\"x\"y\r\n1\n1,\"2\n"), csv.Options{Header: true, WholeRows: true}))
	for _, want := range []string{"2 3 true 1,2,3", `3 2 true 1,"x"y`, "4 2 true 1", "5 2 false"} {
		_, err := r.Read()
		f, ok := errors.AsType[*csv.Fault](err)
		if !ok {
			t.Fatalf("got %v, want the fault %s", err, want)
		}
		if got := fmt.Sprint(f.Line, f.Field, f.OneRow, " ", r.Raw()); got != want && (f.OneRow || !strings.HasPrefix(got, want)) {
			t.Errorf("got the fault %s, want %s", got, want)
		}
	}
}

func TestASpaceAfterEveryDelimiterIsNoPartOfTheField(t *testing.T) {
	for file, want := range map[string]string{
		"a, b, c\n1,  x, \"y\"\n2, , \n": "a/b/c[['1', ' x', 'y'], ['2', null, null]]",
		"a, b\n1, x\n2,y\n":              "a/b[['1', ' x'], ['2', 'y']]",
		"a,b\n1, x\n":                    "a/b[['1', ' x']]",
	} {
		if got := show(t, file, withHeader); got != want {
			t.Errorf("%q: got %s, want %s", file, got, want)
		}
	}
}

func TestANamedEncoding(t *testing.T) {
	want := strings.Repeat("Привет", 5000)
	text := must(csv.NewText(strings.NewReader(must(charmap.Windows1251.NewEncoder().String(want))), charmap.Windows1251))
	if got, err := io.ReadAll(text); err != nil || string(got) != want {
		t.Errorf("got %.20q, %v", got, err)
	}
	if _, err := io.ReadAll(must(csv.NewText(strings.NewReader("a\x98"), charmap.Windows1251))); err == nil {
		t.Error("a byte that the encoding lacks was read")
	}
}

func TestReadingIntoARowAllocatesOnlyItsText(t *testing.T) {
	r, row := must(csv.NewReader(strings.NewReader("a,b,c\n"+strings.Repeat("12,\"x, y\",\n", 2000)), withHeader)), make([]value.Value, 3)
	if allocations := testing.AllocsPerRun(1000, func() { row = must(r.ReadInto(row)) }); allocations > 1 {
		t.Errorf("a row takes %v allocations", allocations)
	}
}
