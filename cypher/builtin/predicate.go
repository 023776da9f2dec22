package builtin

import (
	"strings"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/value"
)

// In returns a IN b: true if an item equals a, otherwise null if one might.
func In(_ *Env, a, b value.Value) (value.Value, error) {
	if b.IsNull() {
		return null, nil
	}
	if !isList(b) {
		return null, badOperand("IN needs a list on its right, but got %s", b.Kind())
	}
	result := value.Bool(false)
	for i := range b.Len() {
		switch equal := compare.Equal(a, b.At(i)); {
		case equal.Bool():
			return equal, nil
		case equal.IsNull():
			result = null
		}
	}
	return result, nil
}

// StartsWith returns a STARTS WITH b, which is null unless both are strings.
func StartsWith(_ *Env, a, b value.Value) (value.Value, error) {
	return testStrings(a, b, strings.HasPrefix), nil
}

// EndsWith returns a ENDS WITH b, which is null unless both are strings.
func EndsWith(_ *Env, a, b value.Value) (value.Value, error) {
	return testStrings(a, b, strings.HasSuffix), nil
}

// Contains returns a CONTAINS b: whether the string b is part of a string or an item of a list.
// It is null for any other operands.
func Contains(_ *Env, a, b value.Value) (value.Value, error) {
	if !isList(a) || !isString(b) {
		return testStrings(a, b, strings.Contains), nil
	}
	for i := range a.Len() {
		if item := a.At(i); isString(item) && item.Text() == b.Text() {
			return value.Bool(true), nil
		}
	}
	return value.Bool(false), nil
}

func testStrings(a, b value.Value, test func(a, b string) bool) value.Value {
	if !isString(a) || !isString(b) {
		return null
	}
	return value.Bool(test(a.Text(), b.Text()))
}
