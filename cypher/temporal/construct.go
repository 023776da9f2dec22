package temporal

import (
	"time"

	"github.com/settdb/sett/cypher/value"
)

// Construct makes an instant or a duration from a string, a map of fields or another temporal value.
// A map that holds only a timezone stands for now in that zone.
func Construct(kind value.Kind, from value.Value, now time.Time) (value.Value, error) {
	switch k := from.Kind(); {
	case k == kind:
		return from, nil
	case kind == value.KindDuration && k == value.KindString:
		return parseDuration(from.Text())
	case kind == value.KindDuration && k == value.KindMap:
		return durationOf(from)
	case k == value.KindString:
		return parseInstant(kind, from.Text(), now)
	case k == value.KindMap:
		f, err := readFields(kind, from)
		if err != nil {
			return value.Null(), err
		}
		if from.Len() == 1 && f.has(fTimezone) {
			return Now(kind, now, f[fTimezone])
		}
		return f.build(kind, now)
	case IsInstant(kind) && (hasDay(kind) && hasDay(k) || !hasDay(kind) && hasClock(k)):
		return pack(kind, from.Time())
	default:
		return value.Null(), mistyped("a %s cannot be made from a %s", kind, k)
	}
}

// Now returns what the clocks show at now in a zone, or in UTC if zone is null.
func Now(kind value.Kind, now time.Time, zone value.Value) (value.Value, error) {
	if zone.IsNull() {
		return pack(kind, now.UTC())
	}
	loc, err := zoneOf(zone)
	if err != nil {
		return value.Null(), err
	}
	return pack(kind, now.In(loc))
}

// FromEpoch returns the datetime, in UTC, so long after the start of 1970.
func FromEpoch(seconds, nanos int64) (value.Value, error) {
	if err := checkRange("nanoseconds", int(nanos), 0, nanosPerSecond-1); err != nil {
		return value.Null(), err
	}
	if beyond(seconds, maxSeconds) {
		return value.Null(), outOfRange()
	}
	return pack(value.KindDateTime, time.Unix(seconds, nanos).UTC())
}

// spread turns an epoch or `datetime` into `date` and `time`.
func (f *fields) spread() (err error) {
	whole := f[fDateTime]
	switch {
	case !f.has(fDateTime, fEpochSeconds, fEpochMillis):
		return nil
	case f.has(fDate, fTime) || f.has(fDateTime) && f.has(fEpochSeconds, fEpochMillis) || f.has(fEpochSeconds) && f.has(fEpochMillis):
		return invalid("`datetime`, `epochSeconds` and `epochMillis` go neither with each other nor with `date` or `time`")
	case f.has(fEpochSeconds):
		whole, err = FromEpoch(f[fEpochSeconds].Int(), 0)
	case f.has(fEpochMillis):
		whole = value.DateTime(time.UnixMilli(f[fEpochMillis].Int()).UTC())
	}
	f[fDate], f[fTime] = whole, whole
	return err
}

// build makes the instant. If `time` has a zone, `timezone` shows the same point in time elsewhere.
func (f *fields) build(kind value.Kind, now time.Time) (value.Value, error) {
	if err := f.spread(); err != nil {
		return value.Null(), err
	}
	wall, err := f.wall(kind)
	if err != nil {
		return value.Null(), err
	}
	if !hasZone(kind) {
		return pack(kind, wall)
	}
	source := f[fTime].Time()
	zone, preferred := source.Location(), offsetOf(source)
	if kind == value.KindTime {
		zone = fixedAt(zone, source)
	}
	t := resolve(wall, zone, preferred)
	if !f.has(fTimezone) {
		return pack(kind, t)
	}
	if zone, err = zoneOf(f[fTimezone]); err != nil {
		return value.Null(), err
	}
	if kind == value.KindTime {
		zone = fixedAt(zone, now)
	}
	if hasZone(f[fTime].Kind()) {
		return pack(kind, t.In(zone))
	}
	return pack(kind, resolve(wall, zone, noOffset))
}

func (f *fields) wall(kind value.Kind) (time.Time, error) {
	day := midnight(1970, time.January, 1)
	if hasDay(kind) {
		var err error
		if day, err = f.day(); err != nil {
			return day, err
		}
		if f.has(fHour) && !f.has(fDate, fDay, fDayOfWeek, fDayOfQuarter, fOrdinalDay) {
			return day, invalid("`hour` cannot be given without a day")
		}
	} else if !f.has(fHour, fTime) {
		return day, invalid("`hour` must be given")
	}
	elapsed, err := f.clock()
	return day.Add(elapsed), err
}
