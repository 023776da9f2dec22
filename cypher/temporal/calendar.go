package temporal

import (
	"cmp"
	"time"
)

func daysIn(year int, month time.Month) int { return midnight(year, month+1, 0).Day() }

func daysBetween(from, to time.Time) int { return int((to.Unix() - from.Unix()) / secondsPerDay) }

// weekday counts from 1 for Monday to 7 for Sunday.
func weekday(t time.Time) int { return (int(t.Weekday())+6)%7 + 1 }

func quarterOf(t time.Time) int { return (int(t.Month()) + 2) / 3 }

func quarterStart(year, quarter int) time.Time { return midnight(year, time.Month(quarter*3-2), 1) }

// weekYearStart returns the Monday of the week that holds 4 January.
func weekYearStart(year int) time.Time {
	return midnight(year, time.January, 5-weekday(midnight(year, time.January, 4)))
}

// addMonths stops at the end of a month that is too short for wall's day.
func addMonths(wall time.Time, months int) time.Time {
	y, m, d := wall.Date()
	y, m, _ = midnight(y, m+time.Month(months), 1).Date()
	return midnight(y, m, min(d, daysIn(y, m))).Add(sinceMidnight(wall))
}

func calendarDay(year, month, day int) (time.Time, error) {
	m := time.Month(month)
	return midnight(year, m, day), cmp.Or(checkRange("month", month, 1, 12), checkRange("day", day, 1, daysIn(year, m)))
}

func weekDay(year, week, day int) (time.Time, error) {
	start := weekYearStart(year)
	weeks := daysBetween(start, weekYearStart(year+1)) / 7
	return start.AddDate(0, 0, (week-1)*7+day-1), cmp.Or(checkRange("week", week, 1, weeks), checkRange("dayOfWeek", day, 1, 7))
}

func quarterDay(year, quarter, day int) (time.Time, error) {
	start := quarterStart(year, quarter)
	days := daysBetween(start, quarterStart(year, quarter+1))
	return start.AddDate(0, 0, day-1), cmp.Or(checkRange("quarter", quarter, 1, 4), checkRange("dayOfQuarter", day, 1, days))
}

func ordinalDay(year, day int) (time.Time, error) {
	return midnight(year, time.January, day), checkRange("ordinalDay", day, 1, midnight(year, time.December, 31).YearDay())
}

func clock(hour, minute, second, nanos int) (time.Duration, error) {
	return time.Duration(hour*3600+minute*60+second)*time.Second + time.Duration(nanos),
		cmp.Or(checkRange("hour", hour, 0, 23), checkRange("minute", minute, 0, 59), checkRange("second", second, 0, 59))
}
