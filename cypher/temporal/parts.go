package temporal

import (
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

const (
	maxYear         = 999_999_999
	secondsPerDay   = 86_400
	secondsPerMonth = 2_629_746 // on average, over the calendar's cycle of 400 years
	nanosPerSecond  = 1_000_000_000
	// maxSeconds is more than lies between any two instants, and far less than overflows a time.Time.
	maxSeconds = 1 << 56
)

func hasDay(k value.Kind) bool {
	return k == value.KindDate || k == value.KindLocalDateTime || k == value.KindDateTime
}

func hasClock(k value.Kind) bool { return IsInstant(k) && k != value.KindDate }

func hasZone(k value.Kind) bool { return k == value.KindTime || k == value.KindDateTime }

// IsInstant reports whether k is a date, a time or a datetime, with or without a zone.
func IsInstant(k value.Kind) bool { return k >= value.KindDate && k <= value.KindLocalDateTime }

// wallOf returns the day and clock that t shows, in UTC.
func wallOf(t time.Time) time.Time { return t.UTC().Add(time.Duration(offsetOf(t)) * time.Second) }

func midnight(year int, month time.Month, day int) time.Time {
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

// sinceMidnight returns the clock that t shows.
func sinceMidnight(t time.Time) time.Duration {
	h, m, s := t.Clock()
	return time.Duration(h*3600+m*60+s)*time.Second + time.Duration(t.Nanosecond())
}

// pack keeps the parts of t that kind has.
func pack(kind value.Kind, t time.Time) (value.Value, error) {
	if year := t.Year(); hasDay(kind) && (year < -maxYear || year > maxYear) {
		return value.Null(), outOfRange()
	}
	switch kind {
	case value.KindDate:
		return value.Date(t), nil
	case value.KindLocalTime:
		return value.LocalTime(t), nil
	case value.KindTime:
		return value.Time(t), nil
	case value.KindLocalDateTime:
		return value.LocalDateTime(t), nil
	default:
		return value.DateTime(t), nil
	}
}

func outOfRange() error {
	return status.Errorf(status.ArithmeticError, "the result is outside the years -999999999 to 999999999")
}

func invalid(format string, args ...any) error {
	return status.Errorf(status.ArgumentError, format, args...).With(status.InvalidArgumentValue)
}

func mistyped(format string, args ...any) error {
	return status.Errorf(status.TypeError, format, args...).With(status.InvalidArgumentValue)
}

func checkRange(name string, n, lowest, highest int) error {
	if n < lowest || n > highest {
		return status.Errorf(status.ArgumentError, "%s must be from %d to %d, but is %d", name, lowest, highest, n).
			With(status.NumberOutOfRange)
	}
	return nil
}
