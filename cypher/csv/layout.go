package csv

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

const (
	sampleRows   = 100
	maxTitleRows = 5
)

var separatorLine = regexp.MustCompile(`^(?i:sep=([^"\r\n])|"sep=([^"\r\n])")[,;\t]*(?:\r\n|\n|\r|$)`)

// row is a sampled row that is not blank.
type row struct {
	offset   int
	cells    []string // trimmed
	afterGap bool     // a blank row is above it
	spaced   bool     // a space follows each delimiter
}

// filled returns the number of cells up to the last that holds something.
func (r row) filled() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

// layout is how the start of a file reads with one delimiter.
type layout struct {
	delimiter rune
	rows      []row // from the header on
	titled    bool  // rows above the header are left out
	malformed bool
}

func sample(text []byte, last bool, delimiter rune) layout {
	l := layout{delimiter: delimiter}
	r := record{delimiter: []byte(string(delimiter))}
	for offset, gap := 0, false; offset < len(text) && len(l.rows) < sampleRows; offset += r.length {
		if result := r.parse(text[offset:], last); result != parsed {
			l.malformed = result != incomplete
			break
		}
		if r.blank(text[offset:]) {
			gap = true
			continue
		}
		line, cells := string(text[offset:offset+r.length]), make([]string, len(r.fields))
		spaced := len(cells) > 1 && delimiter != ' '
		for i, f := range r.fields {
			cells[i] = strings.TrimFunc(r.value(line, f).Text(), isPadding)
			spaced = spaced && (i == 0 || f.quoted && len(l.rows) > 0 || f.start == f.end && i == len(cells)-1 || f.start < f.end && line[f.start] == ' ')
		}
		l.rows, gap = append(l.rows, row{offset, cells, gap, spaced}), false
	}
	return l
}

func isPadding(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }

// width returns the number of fields in the first row.
func (l layout) width() int {
	if len(l.rows) == 0 {
		return 0
	}
	return len(l.rows[0].cells)
}

// even reports whether all rows are well-formed and equally wide.
func (l layout) even() bool {
	return !l.malformed && !slices.ContainsFunc(l.rows, func(r row) bool { return len(r.cells) != l.width() })
}

// spaced reports whether the file is written as "a, b, c", in the header and in every row below it.
func (l layout) spaced() bool {
	return len(l.rows) > 1 && l.rows[0].filled() > 1 && !slices.ContainsFunc(l.rows, func(r row) bool { return !r.spaced })
}

func (l layout) table() bool { return l.width() > 1 && l.even() }

// splits reports whether the delimiter is in the first row and in most of the others.
func (l layout) splits() bool {
	split := 0
	for _, r := range l.rows {
		if len(r.cells) > 1 {
			split++
		}
	}
	return l.width() > 1 && 2*split > len(l.rows)
}

// withoutTitle drops the rows above the header, if the evidence for a title is strong: taking a header
// for a title would lose it and a row without a word. oneColumn says that the file also reads well
// as a single column.
func (l layout) withoutTitle(oneColumn bool) layout {
	for n := min(maxTitleRows, len(l.rows)-1); n > 0; n-- {
		body := layout{delimiter: l.delimiter, rows: l.rows[n:], titled: true}
		header := body.rows[0]
		names := header.cells[:header.filled()]
		widest := slices.MaxFunc(l.rows[:n], func(a, b row) int { return a.filled() - b.filled() }).filled()
		if len(names) <= widest || slices.ContainsFunc(names, notAName) || !body.splits() ||
			slices.ContainsFunc(body.rows, func(r row) bool { return len(r.cells) > body.width() }) {
			continue
		}
		var (
			prose    = strings.ContainsAny(strings.Join(l.rows[0].cells, ""), " :#") || l.rows[0].spaced && l.rows[0].filled() > 1
			padded   = l.width() == body.width()
			numbers  = slices.ContainsFunc(body.rows[1:], func(r row) bool { return slices.ContainsFunc(r.cells, isFigure) })
			evidence = count(prose, padded, numbers, header.afterGap)
		)
		switch {
		case strings.HasPrefix(l.rows[0].cells[0], "```"): // the closing fence would become a row
		case widest > 1:
			if prose && header.afterGap && (numbers || padded) {
				return body
			}
		case evidence >= 2, padded && len(names) > 2, evidence == 1 && len(names) > 2 && !oneColumn:
			return body
		}
	}
	return l
}

func notAName(cell string) bool { return cell == "" || isFigure(cell) }

// isFigure reports whether a cell is a number, a date or the like.
func isFigure(cell string) bool {
	return strings.ContainsFunc(cell, unicode.IsDigit) && !strings.ContainsFunc(cell, unicode.IsLetter)
}

func count(conditions ...bool) (n int) {
	for _, holds := range conditions {
		if holds {
			n++
		}
	}
	return n
}

// detect finds the layout of the text at the start of a file. A delimiter other than 0 is kept.
func detect(text []byte, last bool, delimiter rune, header bool) (layout, error) {
	read := func(delimiter rune, oneColumn bool) layout {
		l := sample(text, last, delimiter)
		if header {
			return l.withoutTitle(oneColumn)
		}
		return l
	}
	if delimiter != 0 {
		return read(delimiter, false), nil
	}
	comma := read(',', false)
	oneColumn := comma.width() == 1 && comma.even()
	tab := read('\t', oneColumn)
	switch {
	case tab.table() && tab.width() > comma.width(): // RFC 4180 allows no tab outside quotes
		return tab, nil
	case comma.table(), !header && comma.even():
		return comma, nil
	}
	others := []layout{read(';', oneColumn), tab, read('|', oneColumn)}
	fitting := slices.DeleteFunc(slices.Clone(others), func(l layout) bool { return !l.table() })
	if len(fitting) == 0 && header && comma.width() < 2 {
		fitting = slices.DeleteFunc(others, func(l layout) bool { return !l.splits() })
	}
	switch len(fitting) {
	case 0:
		return comma, nil
	case 1:
		return fitting[0], nil
	default:
		return comma, failedAtStart("the fields could be separated by %q or by %q. "+
			"Name the delimiter with FIELDTERMINATOR or --delimiter, or in a first line such as sep=%[1]c", fitting[0].delimiter, fitting[1].delimiter)
	}
}
