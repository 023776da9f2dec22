package builtin

import (
	"time"

	"github.com/settdb/sett/cypher/temporal"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

func temporalFunctions() []*Function {
	span := func(name, description string, measure func(a, b value.Value) value.Duration) *Function {
		return strict(name, description, types.Duration, func(_ *Env, args []value.Value) (value.Value, error) {
			return measure(args[0], args[1]).Value(), nil
		}, Param{"from", types.Instant}, Param{"to", types.Instant})
	}
	all := []*Function{
		ActiveAt, Overlaps,
		strict("duration", "A duration from ISO 8601 text or a map of units.", types.Duration, construct(value.KindDuration),
			Param{"input", types.String | types.Map | types.Duration}),
		span("duration.between", "The months, days and seconds from one instant to another.", temporal.Between),
		span("duration.inMonths", "The whole months from one instant to another.", temporal.InMonths),
		span("duration.inDays", "The whole days from one instant to another.", temporal.InDays),
		span("duration.inSeconds", "The seconds from one instant to another.", temporal.InSeconds),
		strict("datetime.fromepoch", "The datetime so many seconds and nanoseconds after 1970 began.", types.DateTime,
			func(_ *Env, args []value.Value) (value.Value, error) {
				return temporal.FromEpoch(args[0].Int(), args[1].Int())
			},
			Param{"seconds", types.Int}, Param{"nanoseconds", types.Int}),
		strict("datetime.fromepochmillis", "The datetime so many milliseconds after 1970 began.", types.DateTime,
			unary(func(v value.Value) value.Value { return value.DateTime(time.UnixMilli(v.Int()).UTC()) }), Param{"milliseconds", types.Int}),
		lenient("now", "The same as datetime().", types.DateTime, construct(value.KindDateTime)),
		lenient("timestamp", "The milliseconds from the start of 1970 to the start of the statement.", types.Int,
			func(env *Env, _ []value.Value) (value.Value, error) {
				return value.Int(env.StatementTime.UnixMilli()), nil
			}),
	}
	for name, kind := range map[string]value.Kind{
		"date": value.KindDate, "time": value.KindTime, "localtime": value.KindLocalTime,
		"datetime": value.KindDateTime, "localdatetime": value.KindLocalDateTime,
	} {
		all = append(all, instantFunctions(name, kind)...)
	}
	return all
}

func instantFunctions(name string, kind value.Kind) []*Function {
	clock := func(suffix, when string, read func(*Env) time.Time) *Function {
		return strict(name+suffix, "The "+name+" "+when+".", types.Of(kind), func(env *Env, args []value.Value) (value.Value, error) {
			zone := null
			if len(args) > 0 {
				if zone = args[0]; zone.Len() == 1 && zone.Keys()[0] == "timezone" {
					zone = zone.Values()[0]
				}
			}
			return temporal.Now(kind, read(env), zone)
		}, Param{"timezone", types.String | types.Map}).optional(1)
	}
	truncate := func(env *Env, args []value.Value) (value.Value, error) {
		overrides := null
		if len(args) > 2 {
			overrides = args[2]
		}
		return temporal.Truncate(kind, args[0].Text(), args[1], overrides, env.StatementTime)
	}
	return []*Function{
		strict(name, "A "+name+" from ISO 8601 text, a map of fields or another instant; by default, the statement's.",
			types.Of(kind), construct(kind), Param{"input", types.String | types.Map | types.Instant}).optional(1),
		clock(".transaction", "when the transaction began", func(env *Env) time.Time { return env.TransactionTime }),
		clock(".statement", "when the statement began", func(env *Env) time.Time { return env.StatementTime }),
		clock(".realtime", "at this moment", func(*Env) time.Time { return time.Now() }).volatile(),
		strict(name+".truncate", "The "+name+" at the start of a unit, with some fields then set.", types.Of(kind), truncate,
			Param{"unit", types.String}, Param{"input", types.Instant}, Param{"fields", types.Map}).optional(1),
	}
}

func construct(kind value.Kind) body {
	return func(env *Env, args []value.Value) (value.Value, error) {
		if len(args) == 0 {
			return temporal.Now(kind, env.StatementTime, null)
		}
		return temporal.Construct(kind, args[0], env.StatementTime)
	}
}
