// Package temporal parses, builds, truncates and does arithmetic on Cypher's dates, times and
// durations. It is not part of the supported API.
//
// An instant is a value of one of five kinds, each with some of three parts: a day, a clock and a
// zone. Every operation takes an instant apart, works on its wall time (the day and clock, held as a
// [time.Time] in UTC) and puts the parts together again. Only that last step knows about daylight
// saving: a wall time that is skipped moves later by the length of the gap, and one that happens twice
// keeps the offset it had, or else takes the earlier.
//
// A duration keeps months, days and seconds apart. Fractions are exact until the end, when each
// passes down to the next smaller unit by its average length.
//
// The calendar is the proleptic Gregorian, from year -999,999,999 to 999,999,999. The default zone is
// UTC. Nothing here reads the clock: the caller passes the time.
package temporal
