package value

import (
	"fmt"
	"strconv"
	"time"
)

func appendTemporal(b []byte, v Value) []byte {
	t := v.Time()
	switch v.Kind() {
	case KindDate:
		return appendDate(b, t)
	case KindLocalTime:
		return appendClock(b, t)
	case KindTime:
		return appendOffset(appendClock(b, t), t)
	case KindLocalDateTime:
		return appendClock(append(appendDate(b, t), 'T'), t)
	default:
		b = appendOffset(appendClock(append(appendDate(b, t), 'T'), t), t)
		if name := v.ZoneName(); name != "" {
			b = fmt.Appendf(b, "[%s]", name)
		}
		return b
	}
}

func appendDate(b []byte, t time.Time) []byte {
	y, m, d := t.Date()
	switch {
	case y < 0:
		b, y = append(b, '-'), -y
	case y > 9999:
		b = append(b, '+')
	}
	return fmt.Appendf(b, "%04d-%02d-%02d", y, int(m), d)
}

// appendClock leaves out seconds that are zero, and writes the fraction in groups of three digits.
func appendClock(b []byte, t time.Time) []byte {
	h, m, s := t.Clock()
	nanos := t.Nanosecond()
	b = fmt.Appendf(b, "%02d:%02d", h, m)
	switch {
	case nanos == 0 && s == 0:
		return b
	case nanos == 0:
		return fmt.Appendf(b, ":%02d", s)
	case nanos%1e6 == 0:
		return fmt.Appendf(b, ":%02d.%03d", s, nanos/1e6)
	case nanos%1e3 == 0:
		return fmt.Appendf(b, ":%02d.%06d", s, nanos/1e3)
	default:
		return fmt.Appendf(b, ":%02d.%09d", s, nanos)
	}
}

func appendOffset(b []byte, t time.Time) []byte {
	_, offset := t.Zone()
	sign := '+'
	switch {
	case offset == 0:
		return append(b, 'Z')
	case offset < 0:
		sign, offset = '-', -offset
	}
	b = fmt.Appendf(b, "%c%02d:%02d", sign, offset/3600, offset/60%60)
	if offset%60 != 0 {
		b = fmt.Appendf(b, ":%02d", offset%60)
	}
	return b
}

func appendDuration(b []byte, d Duration) []byte {
	if d == (Duration{}) {
		return append(b, "PT0S"...)
	}
	part := func(n int64, unit byte) {
		if n != 0 {
			b = append(strconv.AppendInt(b, n, 10), unit)
		}
	}
	b = append(b, 'P')
	part(d.Months/12, 'Y')
	part(d.Months%12, 'M')
	part(d.Days, 'D')
	if d.Seconds == 0 && d.Nanos == 0 {
		return b
	}
	seconds := d.Seconds
	nanos := d.Nanos
	negative := d.Seconds < 0
	if negative && nanos > 0 {
		seconds, nanos = seconds+1, 1e9-nanos
	}
	b = append(b, 'T')
	part(seconds/3600, 'H')
	part(seconds/60%60, 'M')
	seconds %= 60
	if nanos == 0 {
		part(seconds, 'S')
		return b
	}
	if negative {
		b, seconds = append(b, '-'), -seconds
	}
	b = fmt.Appendf(b, "%d.%09d", seconds, nanos)
	for b[len(b)-1] == '0' {
		b = b[:len(b)-1]
	}
	return append(b, 'S')
}
