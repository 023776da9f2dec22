package engine_test

import (
	"context"
	"errors"
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

func TestAFunctionOfTheProgramsOwn(t *testing.T) {
	db := openDB(t, engine.Options{})
	half := engine.Function{Name: "my.half", Params: []engine.Param{{Name: "x", Kinds: []value.Kind{value.KindFloat}}}}
	half.Call = func(_ context.Context, args []value.Value) (value.Value, error) {
		switch args[0].Float() {
		case 13:
			panic("unlucky")
		case 0:
			return value.Null(), errors.New("nothing to halve")
		}
		return value.Float(args[0].Float() / 2), nil
	}
	echo := engine.Function{Name: "my.echo", Params: []engine.Param{{Name: "x"}}, Call: func(_ context.Context, args []value.Value) (value.Value, error) {
		return value.String(args[0].String()), nil
	}}
	if err := errors.Join(db.RegisterFunction(half), db.RegisterFunction(echo)); err != nil {
		t.Fatal(err)
	}
	wantRows(t, db, "1.5 | '[(:A {b: 1})]'", "CREATE (n:A {b: 1}) RETURN MY.HALF(3), my.echo([n])")
	wantRows(t, db, "'my.echo'; 'my.half'", "SHOW USER DEFINED FUNCTIONS YIELD name")
	wantFailure(t, db, status.SyntaxError, "this is of type STRING", "RETURN my.half('x')")
	wantFailure(t, db, status.TypeError, "the argument `x` of my.half", "RETURN my.half($x)", "x", "x")
	wantFailure(t, db, status.ProcedureCallFailed, "nothing to halve", "RETURN my.half(0)")
	wantFailure(t, db, status.UnknownError, "unlucky", "CREATE (:Lost) RETURN my.half(13)")
	wantRows(t, db, "0", "MATCH (n:Lost) RETURN count(n)")

	half.Name = "toUpper"
	for _, err := range []error{db.RegisterFunction(half), db.RegisterFunction(echo), db.RegisterFunction(engine.Function{Name: "f"}), db.RegisterAggregate(engine.Aggregate{Name: "g"})} {
		wantCode(t, err, status.ProcedureRegistrationFailed)
	}
}

func TestAProcedureOfTheProgramsOwn(t *testing.T) {
	db := openDB(t, engine.Options{})
	run := func(_ context.Context, call *engine.Call, args []value.Value) error {
		rows, err := call.Query(args[0].Text(), nil)
		if args[1].Bool() {
			return nil
		}
		for i := 0; err == nil && i < len(rows); i++ {
			err = call.Yield(rows[i]...)
		}
		return err
	}
	for name, writes := range map[string]bool{"my.read": false, "my.write": true} {
		err := db.RegisterProcedure(engine.Procedure{
			Name: name, Writes: writes, Call: run, Outputs: []engine.Param{{Name: "n", Kinds: []value.Kind{value.KindInt}}},
			Params: []engine.Param{{Name: "query"}, {Name: "ignoreErrors"}}, Defaults: []value.Value{value.Bool(false)},
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	wantRows(t, db, "1", "CREATE (:A) WITH 1 AS one CALL my.read('MATCH (a:A) RETURN count(a)') YIELD n RETURN n")
	wantRows(t, db, "7", "CALL my.read", "query", "RETURN 7")
	wantRows(t, db, "null", "OPTIONAL CALL my.read('MATCH (z:Z) RETURN 1') YIELD n RETURN n")
	wantFailure(t, db, status.AccessMode, "does not declare Writes", "CALL my.read('CREATE ()')")
	wantFailure(t, db, status.ProcedureCallFailed, "which it declares as INTEGER", "CALL my.read('RETURN 1.5')")
	wantFailure(t, db, status.ProcedureCallFailed, "a row of 2 values", "CALL my.read('RETURN 1, 2')")
	wantFailure(t, db, status.ProcedureCallFailed, "only plain queries", "CALL my.write('DROP INDEX x')")

	// Half a query's writes must not stand because the procedure swallowed its error.
	wantFailure(t, db, status.ArithmeticError, "division by zero", "CALL my.write('UNWIND [1, 0] AS i CREATE (:Half {v: 1 / i})', true)")
	wantRows(t, db, "0", "MATCH (n:Half) RETURN count(n)")
	_, err := db.Execute(t.Context(), engine.Request{Query: "CALL my.write('RETURN 1')", ReadOnly: true})
	wantCode(t, err, status.AccessMode)

	mustRun(t, db, "CREATE (:Loop {query: 'MATCH (l:Loop) CALL my.read(l.query) YIELD n RETURN n'})")
	wantFailure(t, db, status.LimitExceeded, "32 levels", "MATCH (l:Loop) CALL my.read(l.query) YIELD n RETURN n")
}
