package builtin

import (
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

const anyTimestamp = types.DateTime | types.String | types.Int

// The functions on valid time, which the planner knows.
var (
	ActiveAt = strict("temporal_active_at", "Whether `valid_from <= t < valid_to`. Without `valid_to` there is no end, and a tombstone is never active.",
		types.Bool, activeAt, Param{"version", types.Entity | types.Map}, Param{"t", anyTimestamp}).reading(ReadsProperties)
	Overlaps = strict("temporal_overlaps", "Whether a version is valid at any time from `t0` up to, but without, `t1`.",
		types.Bool, overlaps, Param{"version", types.Entity | types.Map}, Param{"t0", anyTimestamp}, Param{"t1", anyTimestamp}).reading(ReadsProperties)

	// Instant is what those two make of a time. It is in no registry: a plan calls it for the bound of
	// a seek, so that a time that is none fails even if the seek finds nothing.
	Instant = lenient("instant", "", types.DateTime, func(_ *Env, args []value.Value) (value.Value, error) { return instant(args[0]) })
)

func instant(v value.Value) (value.Value, error) {
	t, fits := Convert(schema.TimeProperties[0].Type, v)
	if !fits {
		return null, badArgument("a valid time is a datetime, an ISO 8601 string or milliseconds since 1970, and %.60s is none of them", v)
	}
	return t, nil
}

func activeAt(env *Env, args []value.Value) (value.Value, error) {
	t, err := instant(args[1])
	if err != nil {
		return null, err
	}
	return validDuring(env, args[0], t, func(from value.Value) bool { return !from.Time().After(t.Time()) })
}

func overlaps(env *Env, args []value.Value) (value.Value, error) {
	start, err := instant(args[1])
	if err != nil {
		return null, err
	}
	end, err := instant(args[2])
	if err != nil {
		return null, err
	}
	if end.Time().Before(start.Time()) {
		return null, badArgument("temporal_overlaps() got an interval that ends, at %s, before it begins, at %s. Swap the two", end, start)
	}
	return validDuring(env, args[0], start, func(from value.Value) bool { return start.Time().Before(end.Time()) && from.Time().Before(end.Time()) })
}

// validDuring reports whether a version begins soon enough and ends after start. Without valid_from that is unknown.
func validDuring(env *Env, version, start value.Value, soonEnough func(from value.Value) bool) (value.Value, error) {
	var ends [2]value.Value
	for i, key := range [2]string{schema.ValidFrom, schema.ValidTo} {
		v, err := Field(env, version, key)
		if err == nil {
			ends[i], err = instant(v)
		}
		if err != nil || ends[0].IsNull() {
			return null, err
		}
	}
	deleted, err := Field(env, version, schema.Deleted)
	return value.Bool(!deleted.Bool() && soonEnough(ends[0]) && (ends[1].IsNull() || ends[1].Time().After(start.Time()))), err
}
