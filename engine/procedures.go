package engine

import (
	"slices"
	"strings"
	"time"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

// procedures returns the built-in procedures, and those behind SHOW and TERMINATE.
func (db *DB) procedures() []*procedure.Procedure {
	functions := func() []*builtin.Function {
		all := slices.Concat(db.env.Functions.All(), check.Intrinsics)
		slices.SortFunc(all, func(a, b *builtin.Function) int {
			return strings.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name))
		})
		return all
	}
	return slices.Concat(procedure.Standard(functions, db.env.Procedures), db.schemaProcedures(), db.transactionCommands(), db.advisorProcedures(),
		migrationProcedures(), schemaScriptProcedures(), userCommands(), compatibilityProcedures(), db.triggerProcedures(), []*procedure.Procedure{showBlobs()})
}

func (db *DB) transactionCommands() []*procedure.Procedure {
	return []*procedure.Procedure{{
		Name: "SHOW TRANSACTIONS", Params: procedure.CommandParams, Call: db.showTransactions,
		Outputs: slices.Concat(procedure.Columns(types.String, "transactionId", "status", "currentQuery"), procedure.Columns(types.DateTime, "startTime"),
			procedure.Columns(types.Duration, "elapsedTime"), procedure.Columns(types.Bool, "explicit", "readOnly"), procedure.Columns(types.Int, "estimatedUsedHeapMemory"),
			procedure.Columns(types.String, "username")),
	}, {
		Name: "TERMINATE TRANSACTIONS", Params: procedure.CommandParams, Call: db.terminateTransactions,
		Outputs: procedure.Columns(types.String, "transactionId", "message"),
	}}
}

// transactionIDs flattens the strings, and lists of strings, that follow SHOW or TERMINATE.
func transactionIDs(given value.Value) (ids []string, err error) {
	for _, v := range given.List() {
		if v.Kind() != value.KindList {
			v = value.List(v)
		}
		for _, id := range v.List() {
			if id.Kind() != value.KindString {
				return nil, status.Errorf(status.TypeError, "the id of a transaction is a STRING, but got %.40s", id)
			}
			ids = append(ids, id.Text())
		}
	}
	return ids, nil
}

func (db *DB) showTransactions(env procedure.Env, args []value.Value, yield procedure.Yield) error {
	ids, err := transactionIDs(args[1])
	if err != nil {
		return err
	}
	for _, a := range db.activity.list() {
		if args[1].Len() > 0 && !slices.Contains(ids, a.id()) || !db.sees(env.Context, a) {
			continue
		}
		state, query := a.state()
		elapsed, _ := value.Of(time.Since(a.started))
		err := yield(value.String(a.id()), value.String(state), textOrNull(query), value.DateTime(a.started.UTC()), elapsed,
			value.Bool(a.explicit != nil), value.Bool(a.readOnly), value.Int(a.memory.Used()), textOrNull(a.owner.name()))
		if err != nil {
			return err
		}
	}
	return nil
}

func (db *DB) terminateTransactions(env procedure.Env, args []value.Value, yield procedure.Yield) error {
	ids, err := transactionIDs(args[1])
	all := db.activity.list()
	for i := 0; err == nil && i < len(ids); i++ {
		message := "Transaction not found."
		if at := slices.IndexFunc(all, func(a *activity) bool { return a.id() == ids[i] }); at >= 0 && db.sees(env.Context, all[at]) {
			all[at].terminate(status.Errorf(status.TransactionTerminated, "the transaction was ended by TERMINATE TRANSACTION, and has been rolled back"))
			message = "Transaction terminated."
		}
		err = yield(value.String(ids[i]), value.String(message))
	}
	return err
}
