package activity

import (
	"context"
	"slices"
	"time"

	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/column"
)

// Authorizer checks that the principal of a context meets a need.
type Authorizer func(context.Context, access.Need) error

// commands is SHOW and TERMINATE TRANSACTIONS on one list.
type commands struct {
	activities *List
	authorize  Authorizer
}

// sees reports whether the principal of ctx may see and end a: their own, or anyone's for an admin.
func (c commands) sees(ctx context.Context, a *Activity) bool {
	return access.Of(ctx).Is(a.Owner) || c.authorize(ctx, access.Need{Role: access.Admin}) == nil
}

// Procedures returns what is behind SHOW TRANSACTIONS and TERMINATE TRANSACTIONS.
func (l *List) Procedures(authorize Authorizer) []*procedure.Procedure {
	c := commands{l, authorize}
	return []*procedure.Procedure{{
		Name: "SHOW TRANSACTIONS", Params: procedure.CommandParams, Call: c.show,
		Outputs: slices.Concat(procedure.Columns(types.String, "transactionId", "status", "currentQuery"), procedure.Columns(types.DateTime, "startTime"),
			procedure.Columns(types.Duration, "elapsedTime"), procedure.Columns(types.Bool, "explicit", "readOnly"), procedure.Columns(types.Int, "estimatedUsedHeapMemory"),
			procedure.Columns(types.String, "username")),
	}, {
		Name: "TERMINATE TRANSACTIONS", Params: procedure.CommandParams, Call: c.terminate,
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

func (c commands) show(env procedure.Env, args []value.Value, yield procedure.Yield) error {
	ids, err := transactionIDs(args[1])
	if err != nil {
		return err
	}
	for _, a := range c.activities.list() {
		if args[1].Len() > 0 && !slices.Contains(ids, a.id()) || !c.sees(env.Context, a) {
			continue
		}
		state, query := a.state()
		elapsed, _ := value.Of(time.Since(a.Started))
		err := yield(value.String(a.id()), value.String(state), column.TextOrNull(query), value.DateTime(a.Started.UTC()), elapsed,
			value.Bool(a.Explicit != nil), value.Bool(a.ReadOnly), value.Int(a.Memory.Used()), column.TextOrNull(a.Owner.NameOrEmpty()))
		if err != nil {
			return err
		}
	}
	return nil
}

func (c commands) terminate(env procedure.Env, args []value.Value, yield procedure.Yield) error {
	ids, err := transactionIDs(args[1])
	all := c.activities.list()
	for i := 0; err == nil && i < len(ids); i++ {
		message := "Transaction not found."
		if at := slices.IndexFunc(all, func(a *Activity) bool { return a.id() == ids[i] }); at >= 0 && c.sees(env.Context, all[at]) {
			all[at].Terminate(status.Errorf(status.TransactionTerminated, "the transaction was ended by TERMINATE TRANSACTION, and has been rolled back"))
			message = "Transaction terminated."
		}
		err = yield(value.String(ids[i]), value.String(message))
	}
	return err
}
