package temporal

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// field is a key of the map that an instant is built from.
type field int

const (
	fYear field = iota
	fMonth
	fDay
	fWeek
	fDayOfWeek
	fQuarter
	fDayOfQuarter
	fOrdinalDay
	fHour
	fMinute
	fSecond
	fMillisecond
	fMicrosecond
	fNanosecond
	fEpochSeconds
	fEpochMillis
	fTimezone
	fDate
	fTime
	fDateTime
	fieldCount
)

var fieldNames = [fieldCount]string{
	"year", "month", "day", "week", "dayOfWeek", "quarter", "dayOfQuarter", "ordinalDay",
	"hour", "minute", "second", "millisecond", "microsecond", "nanosecond",
	"epochSeconds", "epochMillis", "timezone", "date", "time", "datetime",
}

// fields holds null for each field that is not given.
type fields [fieldCount]value.Value

func readFields(kind value.Kind, m value.Value) (*fields, error) {
	var f fields
	for i, key := range m.Keys() {
		v := m.Values()[i]
		id := field(slices.IndexFunc(fieldNames[:], func(name string) bool { return strings.EqualFold(name, key) }))
		switch {
		case id < 0:
			return nil, invalid("a %s has no field %.80q.%s", kind, key, status.DidYouMean(key, fieldNames[:]))
		case !id.belongsTo(kind) && (id != fTimezone || m.Len() > 1):
			return nil, invalid("a %s cannot be given `%s`", kind, key)
		case f.has(id):
			return nil, invalid("`%s` is given twice", fieldNames[id])
		case v.IsNull():
			return nil, mistyped("`%s` of a %s cannot be null. Leave the field out", key, kind)
		case id < fTimezone && v.Kind() != value.KindInt:
			return nil, mistyped("`%s` must be an INTEGER, not %s", key, v.Kind())
		case (id == fDate || id == fDateTime) && !hasDay(v.Kind()), (id == fTime || id == fDateTime) && !hasClock(v.Kind()):
			return nil, mistyped("`%s` cannot be taken from a %s", key, v.Kind())
		}
		f[id] = v
	}
	return &f, nil
}

func (id field) belongsTo(kind value.Kind) bool {
	switch {
	case id <= fOrdinalDay || id == fDate:
		return hasDay(kind)
	case id <= fNanosecond || id == fTime:
		return hasClock(kind)
	case id == fTimezone:
		return hasZone(kind)
	case id == fDateTime:
		return hasDay(kind) && hasClock(kind)
	default:
		return kind == value.KindDateTime
	}
}

func (f *fields) has(ids ...field) bool {
	return slices.ContainsFunc(ids, func(id field) bool { return !f[id].IsNull() })
}

func (f *fields) get(id field, otherwise int) int {
	if f[id].IsNull() {
		return otherwise
	}
	return int(f[id].Int())
}

// needs refuses a field that is given without the next larger one.
func (f *fields) needs(larger field, smaller ...field) error {
	for _, id := range smaller {
		if f.has(id) && !f.has(larger) {
			return invalid("`%s` cannot be given without `%s`", fieldNames[id], fieldNames[larger])
		}
	}
	return nil
}

// day returns the day that the fields name. What they leave out comes from `date`, or is 1.
func (f *fields) day() (time.Time, error) {
	calendar := f.has(fMonth, fDay)
	week := f.has(fWeek, fDayOfWeek)
	quarter := f.has(fQuarter, fDayOfQuarter)
	ordinal := f.has(fOrdinalDay)
	if calendar && (week || quarter || ordinal) || week && (quarter || ordinal) || quarter && ordinal {
		return time.Time{}, invalid("name a day in one way only: by month, by week, by quarter or by ordinalDay")
	}
	base := midnight(f[fDate].Time().Date())
	if !f.has(fDate) {
		if !f.has(fYear) {
			return time.Time{}, invalid("`year` must be given")
		}
		if err := cmp.Or(f.needs(fMonth, fDay), f.needs(fWeek, fDayOfWeek), f.needs(fQuarter, fDayOfQuarter)); err != nil {
			return time.Time{}, err
		}
		base = midnight(1, time.January, 1) // the first day of its week too
	}
	year := f.get(fYear, base.Year())
	if err := checkRange("year", year, -maxYear, maxYear); err != nil {
		return time.Time{}, err
	}
	month := f.get(fMonth, int(base.Month()))
	switch {
	case week:
		baseYear, baseWeek := base.ISOWeek()
		return weekDay(f.get(fYear, baseYear), f.get(fWeek, baseWeek), f.get(fDayOfWeek, weekday(base)))
	case ordinal:
		return ordinalDay(year, f.get(fOrdinalDay, 1))
	case f.has(fDayOfQuarter):
		return quarterDay(year, f.get(fQuarter, quarterOf(base)), f.get(fDayOfQuarter, 1))
	case quarter:
		if err := checkRange("quarter", f.get(fQuarter, 1), 1, 4); err != nil {
			return time.Time{}, err
		}
		month += 3 * (f.get(fQuarter, 1) - quarterOf(base))
	}
	return calendarDay(year, month, f.get(fDay, min(base.Day(), daysIn(year, time.Month(month)))))
}

// clock returns the time of day that the fields name. What they leave out comes from `time`, or is 0.
func (f *fields) clock() (time.Duration, error) {
	if !f.has(fTime) {
		err := cmp.Or(f.needs(fHour, fMinute), f.needs(fMinute, fSecond), f.needs(fSecond, fMillisecond, fMicrosecond, fNanosecond))
		if err != nil {
			return 0, err
		}
	}
	base := f[fTime].Time()
	nanos := base.Nanosecond()
	if f.has(fMillisecond, fMicrosecond, fNanosecond) {
		nanos = 0
	}
	room := nanosPerSecond // each part of the fraction must stay below the last one given
	for i, size := range [...]int{1e6, 1e3, 1} {
		if id := fMillisecond + field(i); f.has(id) {
			if err := checkRange(fieldNames[id], f.get(id, 0), 0, room/size-1); err != nil {
				return 0, err
			}
			nanos, room = nanos+f.get(id, 0)*size, size
		}
	}
	return clock(f.get(fHour, base.Hour()), f.get(fMinute, base.Minute()), f.get(fSecond, base.Second()), nanos)
}
