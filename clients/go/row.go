package sett

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/settdb/sett/cypher/status"
)

// Row has a value for each column. The package's documentation lists their types.
type Row struct {
	Columns []string
	Values  []any
}

// Get returns the value in a column as a T, by the rules of [Row.Scan].
func Get[T any](r Row, column string) (v T, err error) {
	i := slices.Index(r.Columns, column)
	if i < 0 {
		return v, argumentErrorf("there is no column %q. The columns are %q", column, r.Columns)
	}
	err = r.scan(i, reflect.ValueOf(&v).Elem())
	return v, err
}

// Scan copies the values to one pointer for each column. What would change on the way is an error: a number that
// does not fit exactly, or null into anything but a pointer, slice, map or interface. A map, node or relationship
// fills a struct by the keys of its fields, and those that it lacks become zero.
func (r Row) Scan(pointers ...any) error {
	if len(pointers) != len(r.Values) {
		return argumentErrorf("Scan has %d pointers for the columns %q", len(pointers), r.Columns)
	}
	for i, p := range pointers {
		to := reflect.ValueOf(p)
		if to.Kind() != reflect.Pointer || to.IsNil() {
			return argumentErrorf("Scan needs a pointer for the column %q, not a %T", r.Columns[i], p)
		}
		if err := r.scan(i, to.Elem()); err != nil {
			return err
		}
	}
	return nil
}

func (r Row) scan(i int, to reflect.Value) error {
	if err := assign(to, r.Values[i]); err != nil {
		return errorf(status.TypeError, "the column %q: %v", r.Columns[i], err)
	}
	return nil
}

func assign(to reflect.Value, v any) error {
	from, kind := reflect.ValueOf(v), to.Kind()
	entries, keyed := entriesOf(v)
	to.SetZero()
	switch {
	case v == nil && slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Slice, reflect.Map, reflect.Interface}, kind):
	case v == nil:
		return fmt.Errorf("null does not fit a %s. Use a pointer", to.Type())
	case from.Type().AssignableTo(to.Type()):
		to.Set(from)
	case kind == reflect.Pointer:
		to.Set(reflect.New(to.Type().Elem()))
		return assign(to.Elem(), v)
	case from.Kind() == reflect.Slice && (kind == reflect.Slice || kind == reflect.Array && to.Len() == from.Len()):
		if kind == reflect.Slice {
			to.Set(reflect.MakeSlice(to.Type(), from.Len(), from.Len()))
		}
		for i := range from.Len() {
			if err := assign(to.Index(i), from.Index(i).Interface()); err != nil {
				return err
			}
		}
	case keyed && kind == reflect.Map && to.Type().Key().Kind() == reflect.String:
		to.Set(reflect.MakeMap(to.Type()))
		for key, entry := range entries {
			item := reflect.New(to.Type().Elem()).Elem()
			if err := assign(item, entry); err != nil {
				return fmt.Errorf("at %q: %w", key, err)
			}
			to.SetMapIndex(reflect.ValueOf(key).Convert(to.Type().Key()), item)
		}
	case keyed && kind == reflect.Struct && !opaque(to.Type()) && to.Type().PkgPath() != reflect.TypeFor[Row]().PkgPath():
		for key, field := range fieldsOf(to) {
			if entry, found := entries[key]; found {
				if err := assign(field, entry); err != nil {
					return fmt.Errorf("at %q: %w", key, err)
				}
			}
		}
	case !assignScalar(to, from):
		return fmt.Errorf("this %T does not fit a %s", v, to.Type())
	}
	return nil
}

func entriesOf(v any) (map[string]any, bool) {
	switch v := v.(type) {
	case Node:
		return v.Properties, true
	case Relationship:
		return v.Properties, true
	}
	entries, ok := v.(map[string]any)
	return entries, ok
}

func assignScalar(to, from reflect.Value) bool {
	if to.Type() == reflect.TypeFor[time.Duration]() {
		d, ok := from.Interface().(Duration)
		exact, t := time.Unix(d.Seconds, int64(d.Nanos)), time.Unix(0, 0)
		to.SetInt(int64(exact.Sub(t)))
		return ok && d.Months == 0 && d.Days == 0 && t.Add(exact.Sub(t)).Equal(exact)
	}
	switch {
	case from.CanFloat() && to.CanFloat():
		to.SetFloat(from.Float())
		return to.Float() == from.Float() || math.IsNaN(from.Float())
	case from.CanInt() && (to.CanInt() || to.CanFloat() || to.CanUint() && from.Int() >= 0):
		to.Set(from.Convert(to.Type()))
		return (!to.CanFloat() || to.Float() < 1<<63) && to.Convert(from.Type()).Int() == from.Int()
	case from.Kind() == to.Kind() && from.Kind() != reflect.Struct && from.CanConvert(to.Type()):
		to.Set(from.Convert(to.Type()))
		return true
	}
	return false
}
