package temporal

import (
	"strings"
	"time"
)

// scanner reads the pieces of ISO 8601. After a piece is malformed, done stays false.
type scanner struct {
	rest string
	bad  bool
}

func (s *scanner) done() bool { return !s.bad && s.rest == "" }

func (s *scanner) accept(c byte) bool {
	if s.rest == "" || s.rest[0] != c {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

// sign returns 1 or -1, and whether a sign was written.
func (s *scanner) sign() (int, bool) {
	if s.accept('-') {
		return -1, true
	}
	return 1, s.accept('+')
}

// digits returns how many digits come next.
func (s *scanner) digits() int {
	n := 0
	for n < len(s.rest) && s.rest[n]-'0' <= 9 {
		n++
	}
	return n
}

// number reads as many digits as it can within the bounds.
func (s *scanner) number(fewest, most int) int {
	count, n := min(s.digits(), most), 0
	s.bad = s.bad || count < fewest
	for _, c := range []byte(s.rest[:count]) {
		n = n*10 + int(c-'0')
	}
	s.rest = s.rest[count:]
	return n
}

// next reads a further part of a date, which is 1 if it is left out.
func (s *scanner) next(width int) int {
	switch {
	case s.accept('-'):
		return s.number(1, width)
	case s.digits() > 0:
		return s.number(width, width)
	default:
		return 1
	}
}

func (s *scanner) day() (time.Time, error) {
	var year int
	if sign, signed := s.sign(); signed {
		year = sign * s.number(1, 9)
		s.bad = s.bad || s.digits() > 0
	} else {
		year = s.number(4, 4)
	}
	dashed := s.accept('-')
	switch n := s.digits(); {
	case s.accept('W'):
		return weekDay(year, s.number(2, 2), s.next(1))
	case s.accept('Q'):
		return quarterDay(year, s.number(1, 1), s.next(2))
	case n == 3:
		return ordinalDay(year, s.number(3, 3))
	case dashed:
		s.bad = s.bad || n > 2
		return calendarDay(year, s.number(1, 2), s.next(2))
	case n > 0:
		return calendarDay(year, s.number(2, 2), s.next(2))
	default:
		return calendarDay(year, 1, 1)
	}
}

// sexagesimal reads hh[:mm[:ss]] or hh[mm[ss]], and returns how many parts there were.
func (s *scanner) sexagesimal() (parts [3]int, count int) {
	if s.digits() > 2 {
		for ; count < 3 && s.digits() > 0; count++ {
			parts[count] = s.number(2, 2)
		}
		return parts, count
	}
	for ; count == 0 || count < 3 && s.accept(':'); count++ {
		parts[count] = s.number(1, 2)
	}
	return parts, count
}

func (s *scanner) clock() (time.Duration, error) {
	parts, count := s.sexagesimal()
	nanos := 0
	if count == 3 && (s.accept('.') || s.accept(',')) {
		width := s.digits()
		for nanos = s.number(1, 9); width < 9; width++ {
			nanos *= 10
		}
	}
	return clock(parts[0], parts[1], parts[2], nanos)
}

// offset returns an offset in seconds, and whether one came next.
func (s *scanner) offset() (int, bool) {
	if s.accept('Z') || s.accept('z') {
		return 0, true
	}
	sign, signed := s.sign()
	if !signed {
		return 0, false
	}
	parts, _ := s.sexagesimal()
	seconds := parts[0]*3600 + parts[1]*60 + parts[2]
	s.bad = s.bad || parts[1] > 59 || parts[2] > 59 || seconds > 18*3600
	return sign * seconds, true
}

// region returns a name in brackets, and whether one came next.
func (s *scanner) region() (string, bool) {
	if !s.accept('[') {
		return "", false
	}
	name, rest, closed := strings.Cut(s.rest, "]")
	s.rest, s.bad = rest, s.bad || !closed
	return name, true
}
