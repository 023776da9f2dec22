package builtin

import (
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

func scalarFunctions() []*Function {
	first := lenient("coalesce", "The first argument that is not null.", types.Any, coalesce, Param{"input", types.Any}).
		inferring(func(args []types.Type) (union types.Type) {
			for _, t := range args {
				union |= t
			}
			return union
		})
	first.Variadic = true
	return []*Function{
		first,
		lenient("nullIf", "Null if the two are equal, otherwise the first.", types.Any, nullIf,
			Param{"v1", types.Any}, Param{"v2", types.Any}).inferring(firstType),
		strict("size", "The number of items in a list, code points in a string or bytes.", types.Int, unary(size),
			Param{"input", types.String | types.List | types.Bytes}),
		strict("isEmpty", "Whether a list, map or string has nothing in it.", types.Bool,
			unary(func(v value.Value) value.Value { return value.Bool(v.Len() == 0 && v.Text() == "") }),
			Param{"input", types.String | types.List | types.Map}),
		lenient("valueType", "The most precise type of a value, such as 'INTEGER NOT NULL'.", types.String,
			unary(func(v value.Value) value.Value { return value.String(unionOf(value.List(v)).String()) }), Param{"input", types.Any}),
		lenient("randomUUID", "A random version 4 UUID.", types.String,
			func(*Env, []value.Value) (value.Value, error) { return value.String(uuid.NewString()), nil }).volatile(),
	}
}

func firstType(args []types.Type) types.Type { return args[0] }

func coalesce(_ *Env, args []value.Value) (value.Value, error) {
	for _, arg := range args {
		if !arg.IsNull() {
			return arg, nil
		}
	}
	return null, nil
}

func nullIf(_ *Env, args []value.Value) (value.Value, error) {
	if compare.Equal(args[0], args[1]).Bool() {
		return null, nil
	}
	return args[0], nil
}

func size(v value.Value) value.Value {
	switch v.Kind() {
	case value.KindString:
		return value.Int(int64(utf8.RuneCountInString(v.Text())))
	case value.KindBytes:
		return value.Int(int64(len(v.Bytes())))
	default:
		return value.Int(int64(v.Len()))
	}
}
