package tck

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

var kindsByName = map[string][]value.Kind{
	"STRING?": {value.KindString}, "INTEGER?": {value.KindInt}, "FLOAT?": {value.KindFloat}, "NUMBER?": {value.KindInt, value.KindFloat},
}

func parseParams(list string) (params []engine.Param, err error) {
	for declaration := range strings.SplitSeq(list, ", ") {
		name, kind, ok := strings.Cut(declaration, " :: ")
		if ok && kindsByName[kind] == nil {
			return nil, fmt.Errorf("the runner does not know the type %s", kind)
		} else if ok {
			params = append(params, engine.Param{Name: name, Kinds: kindsByName[kind]})
		}
	}
	return params, nil
}

// registerProcedure adds a procedure that gives the rows of table whose first cells are its arguments.
func registerProcedure(db *engine.DB, name, params, outputs string, table [][]string) (err error) {
	p := engine.Procedure{Name: name}
	if p.Params, err = parseParams(params); err != nil {
		return err
	}
	if p.Outputs, err = parseParams(outputs); err != nil {
		return err
	}
	p.Call = func(_ context.Context, call *engine.Call, args []value.Value) error {
		for _, cells := range table[min(1, len(table)):] {
			row, err := parseRow(cells)
			if err == nil && slices.EqualFunc(row[:len(args)], args, compare.Equivalent) {
				err = call.Yield(row[len(args):]...)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	return db.RegisterProcedure(p)
}
