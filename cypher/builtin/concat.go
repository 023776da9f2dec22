package builtin

import (
	"slices"

	"github.com/settdb/sett/cypher/value"
)

// Concat returns a || b, for two strings or two lists.
func Concat(env *Env, a, b value.Value) (value.Value, error) {
	switch {
	case isString(a) && isString(b):
		return joinStrings(env, a.Text(), b.Text())
	case isList(a) && isList(b):
		return joinLists(env, a, b)
	}
	return undefined(a, "||", b)
}

// joinsText reports whether + joins v to a string.
func joinsText(v value.Value) bool { return isString(v) || isNumber(v) || v.Kind() == value.KindBool }

func joinStrings(env *Env, a, b string) (value.Value, error) {
	if err := env.Memory.Fits(int64(len(a) + len(b))); err != nil {
		return null, err
	}
	return value.String(a + b), nil
}

// joinLists takes a side that is not a list for a list of one item.
func joinLists(env *Env, a, b value.Value) (value.Value, error) {
	sides := [2]value.Value{a, b}
	for i, side := range sides {
		if !isList(side) {
			if err := env.roomToNest(side); err != nil {
				return null, err
			}
			sides[i] = value.List(side)
		}
	}
	if err := env.roomForItems(int64(sides[0].Len() + sides[1].Len())); err != nil {
		return null, err
	}
	return value.List(slices.Concat(sides[0].List(), sides[1].List())...), nil
}
