package builtin

import (
	"math"
	"slices"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

func listFunctions() []*Function {
	list := Param{"list", types.List}
	item := func(args []types.Type) types.Type { return args[0].Item() }
	return []*Function{
		strict("head", "The first item, or null for an empty list.", types.Any,
			unary(func(v value.Value) value.Value { return v.At(0) }), list).inferring(item),
		strict("last", "The last item, or null for an empty list.", types.Any,
			unary(func(v value.Value) value.Value { return v.At(v.Len() - 1) }), list).inferring(item),
		strict("tail", "All items but the first.", types.List, func(env *Env, args []value.Value) (value.Value, error) {
			return Slice(env, args[0], value.Int(1), value.Int(math.MaxInt64))
		}, list).inferring(func(args []types.Type) types.Type { return args[0] & types.List }),
		strict("reverse", "A list or string backwards.", types.List|types.String, reverse, Param{"input", types.List | types.String}).
			inferring(func(args []types.Type) types.Type { return args[0] & (types.List | types.String) }),
		// The TCK wants range's arguments refused at run time, so their static type is open.
		lenient("range", "The integers from start to end inclusive, by step (default 1).", types.ListOf(types.Int), rangeList,
			Param{"start", types.Any}, Param{"end", types.Any}, Param{"step", types.Any}).optional(1),
	}
}

func reverse(env *Env, args []value.Value) (value.Value, error) {
	if isString(args[0]) {
		runes := []rune(args[0].Text())
		slices.Reverse(runes)
		return value.String(string(runes)), nil
	}
	if err := env.roomForItems(int64(args[0].Len())); err != nil {
		return null, err
	}
	items := slices.Clone(args[0].List())
	slices.Reverse(items)
	return value.List(items...), nil
}

// RangeOf checks the two or three arguments of range(), and describes the list without making it.
func RangeOf(args []value.Value) (start, step, count int64, err error) {
	for _, arg := range args {
		if arg.Kind() != value.KindInt {
			return 0, 0, 0, status.Errorf(status.ArgumentError, "range() needs integers, but got %s", arg.Kind()).
				With(status.InvalidArgumentType)
		}
	}
	start = args[0].Int()
	end := args[1].Int()
	step = int64(1)
	if len(args) > 2 {
		step = args[2].Int()
	}
	var steps uint64 // unsigned, since the distance between two integers can overflow one
	switch {
	case step == 0:
		return 0, 0, 0, outOfRange("the step of range() cannot be 0")
	case step > 0 && start <= end:
		steps = uint64(end-start) / uint64(step)
	case step < 0 && start >= end:
		steps = uint64(start-end) / uint64(-step)
	default:
		return start, step, 0, nil
	}
	if steps >= math.MaxInt64 {
		return 0, 0, 0, outOfRange("range(%d, %d, %d) has more items than a 64-bit integer can count", start, end, step)
	}
	return start, step, int64(steps) + 1, nil
}

func rangeList(env *Env, args []value.Value) (value.Value, error) {
	start, step, count, err := RangeOf(args)
	if err != nil {
		return null, err
	}
	if err := env.roomForItems(count); err != nil {
		return null, err
	}
	items := make([]value.Value, count)
	for i := range items {
		items[i] = value.Int(start + int64(i)*step)
	}
	return value.List(items...), nil
}
