package fuzz

import (
	"fmt"
	"math"
	"reflect"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// RoundTrip prints a statement and parses that text, and returns an error unless it gets the same tree.
func RoundTrip(stmt *syntax.Statement) error {
	printed := stmt.String()
	again, err := syntax.Parse(printed, math.MaxInt32)
	if err != nil {
		return fmt.Errorf("it prints as\n%s\nwhich does not parse: %w", printed, err)
	}
	if place, same := sameTree(reflect.ValueOf(stmt), reflect.ValueOf(again)); !same {
		return fmt.Errorf("it prints as\n%s\nwhich parses to a tree that differs at %s", printed, place)
	}
	return nil
}

// sameTree leaves out what is about the text and not its meaning: positions, notices and the spelling
// of an item. It is many times faster than go-cmp, which matters to a fuzz target.
func sameTree(a, b reflect.Value) (place string, same bool) {
	switch t := a.Type(); {
	case t != b.Type():
		return "", false
	case t == reflect.TypeFor[status.Position](), t == reflect.TypeFor[[]status.Notification]():
	case t == reflect.TypeFor[value.Value]():
		x, y := a.Interface().(value.Value), b.Interface().(value.Value)
		return "", x.Kind() == y.Kind() && x.String() == y.String()
	case a.Kind() == reflect.Pointer, a.Kind() == reflect.Interface:
		if a.IsNil() || b.IsNil() {
			return "", a.IsNil() == b.IsNil()
		}
		return sameTree(a.Elem(), b.Elem())
	case a.Kind() == reflect.Slice:
		for i := range min(a.Len(), b.Len()) {
			if place, same := sameTree(a.Index(i), b.Index(i)); !same {
				return fmt.Sprintf("[%d]%s", i, place), false
			}
		}
		return "", a.Len() == b.Len()
	case a.Kind() == reflect.Struct:
		for i := range a.NumField() {
			if t == reflect.TypeFor[syntax.Item]() && t.Field(i).Name == "Text" {
				continue
			}
			if place, same := sameTree(a.Field(i), b.Field(i)); !same {
				return "." + t.Field(i).Name + place, false
			}
		}
	default:
		return "", a.Equal(b)
	}
	return "", true
}
