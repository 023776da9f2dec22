package wire

import (
	"cmp"
	"time"

	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
)

const (
	maxOffset = 18 * 60 * 60
	maxYear   = 999_999_999
)

// The first and last second of Cypher's calendar.
var (
	minSeconds = time.Date(-maxYear, time.January, 1, 0, 0, 0, 0, time.UTC).Unix()
	maxSeconds = time.Date(maxYear+1, time.January, 1, 0, 0, 0, 0, time.UTC).Unix() - 1
)

func within(field string, n, low, high int64) *Fault {
	if n < low || n > high {
		return Faultf("%s is from %d to %d, not %d", field, low, high, n)
	}
	return nil
}

func checkNanos(n int32) *Fault  { return within("nanos", int64(n), 0, 1e9-1) }
func checkClock(n int64) *Fault  { return within("nanos_of_day", n, 0, secondsPerDay*1e9-1) }
func checkOffset(n int32) *Fault { return within("offset_seconds", int64(n), -maxOffset, maxOffset) }

func decodeDate(m *settv1.Date) (value.Value, *Fault) {
	if fault := within("epoch_days", m.GetEpochDays(), minSeconds/secondsPerDay, maxSeconds/secondsPerDay); fault != nil {
		return value.Null(), fault
	}
	return value.Date(time.Unix(m.GetEpochDays()*secondsPerDay, 0).UTC()), nil
}

func decodeTime(m *settv1.Time) (value.Value, *Fault) {
	if fault := cmp.Or(checkClock(m.GetNanosOfDay()), checkOffset(m.GetOffsetSeconds())); fault != nil {
		return value.Null(), fault
	}
	offset := m.GetOffsetSeconds()
	return value.Time(time.Unix(-int64(offset), m.GetNanosOfDay()).In(time.FixedZone("", int(offset)))), nil
}

func decodeLocalTime(m *settv1.LocalTime) (value.Value, *Fault) {
	if fault := checkClock(m.GetNanosOfDay()); fault != nil {
		return value.Null(), fault
	}
	return value.LocalTime(time.Unix(0, m.GetNanosOfDay()).UTC()), nil
}

func decodeDateTime(m *settv1.DateTime) (value.Value, *Fault) {
	if fault := cmp.Or(checkNanos(m.GetNanos()), checkOffset(m.GetOffsetSeconds())); fault != nil {
		return value.Null(), fault
	}
	zone := time.FixedZone("", int(m.GetOffsetSeconds()))
	if name := m.GetZone(); name != "" {
		var known bool
		if zone, known = value.Region(name); !known {
			return invalid("%.80q is not a time zone. Use an IANA name such as Europe/Paris, or only an offset", name)
		}
	}
	// The calendar's ends are in local time, so they move with the offset.
	t := time.Unix(min(max(m.GetEpochSeconds(), minSeconds-maxOffset), maxSeconds+maxOffset), int64(m.GetNanos())).In(zone)
	offset := int64(offsetOf(t))
	if fault := within("epoch_seconds", m.GetEpochSeconds(), minSeconds-offset, maxSeconds-offset); fault != nil {
		return value.Null(), fault
	}
	return value.DateTime(t), nil
}

func decodeLocalDateTime(m *settv1.LocalDateTime) (value.Value, *Fault) {
	if fault := cmp.Or(checkNanos(m.GetNanos()), within("epoch_seconds", m.GetEpochSeconds(), minSeconds, maxSeconds)); fault != nil {
		return value.Null(), fault
	}
	return value.LocalDateTime(time.Unix(m.GetEpochSeconds(), int64(m.GetNanos())).UTC()), nil
}

func decodeDuration(m *settv1.Duration) (value.Value, *Fault) {
	if fault := checkNanos(m.GetNanos()); fault != nil {
		return value.Null(), fault
	}
	return value.Duration{Months: m.GetMonths(), Days: m.GetDays(), Seconds: m.GetSeconds(), Nanos: m.GetNanos()}.Value(), nil
}
