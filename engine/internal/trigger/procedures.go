package trigger

import (
	"context"
	"slices"

	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/engine/internal/column"
	"github.com/settdb/sett/engine/internal/storetx"
)

// Columns names the values in a row of SHOW TRIGGERS.
var Columns = []string{
	"name", "entityType", "labelOrType", "events", "timing", "enabled", "onError", "pending", "failures", "problem", "body",
	"cascadeLimit", "cascadeFanout", "createStatement",
}

// Rows returns the rows of SHOW TRIGGERS. How each trigger stands is as of now, whatever the schema's time.
func (r *Runner) Rows(ctx context.Context, s *schema.Schema) (rows [][]value.Value, err error) {
	statuses, err := r.Statuses(ctx)
	for _, t := range s.Triggers {
		now := statuses[t.Name]
		entityType := "NODE"
		timing := "AFTER COMMIT"
		if t.Target.Edge {
			entityType = "RELATIONSHIP"
		}
		if t.Before {
			timing = "BEFORE COMMIT"
		}
		var events []value.Value
		for _, e := range t.Events {
			events = append(events, value.String(string(e)))
		}
		rows = append(rows, []value.Value{
			value.String(t.Name), value.String(entityType), value.String(t.Target.Name), value.List(events...), value.String(timing),
			value.Bool(!t.Disabled && !now.Suspended), value.String(syntax.FormatErrorPolicy(t.OnError)), value.Int(now.Pending), value.Int(now.Failures),
			column.TextOrNull(now.Problem), value.String(t.Body), value.Int(int64(t.CascadeLimit)), value.Int(int64(t.CascadeFanout)), value.String(ddl.TriggerStatement(t)),
		})
	}
	return rows, err
}

// Caller is the statement that has called a procedure, given the procedure's context.
type Caller interface {
	Tx(ctx context.Context) *storetx.Tx
	// MayBlockCommits reports whether the statement's transaction may be holding up all others, and so the triggers' too.
	MayBlockCommits(ctx context.Context) bool
}

// Procedures returns those that show triggers, deal with their dead letters and wait for them, and db.assert, which is
// how a body refuses a change.
func (r *Runner) Procedures(caller Caller) []*procedure.Procedure {
	onDeadLetters := func(name, description string, change func(context.Context, *ddl.Tx, string, string) (int64, error)) *procedure.Procedure {
		return &procedure.Procedure{
			Name: name, Description: description + " The id '*' is all of the trigger's.", Writes: true,
			Params: procedure.Columns(types.String, "trigger", "id"), Defaults: []value.Value{value.String(All)}, Outputs: procedure.Columns(types.Int, "count"),
			Call: func(env procedure.Env, args []value.Value, yield procedure.Yield) error {
				if slices.ContainsFunc(args, value.Value.IsNull) {
					return status.Errorf(status.ArgumentError, "%s takes no null. To mean all dead letters of the trigger, leave the id out", name)
				}
				t, err := ddl.FindTrigger(env.Schema, args[0].Text())
				if err != nil {
					return err
				}
				n, err := change(env.Context, caller.Tx(env.Context).Tx, t.Name, args[1].Text())
				if err != nil {
					return err
				}
				return yield(value.Int(n))
			},
		}
	}
	await := func(env procedure.Env, _ []value.Value, _ procedure.Yield) error {
		if caller.MayBlockCommits(env.Context) {
			return status.Errorf(status.ForbiddenDueToTransactionType, "db.triggers.await cannot run in a statement that writes, a migration or a trigger. Send it on its own")
		}
		return r.Await(env.Context)
	}
	return []*procedure.Procedure{
		{
			Name: "SHOW TRIGGERS", Params: procedure.CommandParams, Outputs: procedure.Columns(types.Any, Columns...),
			Brief: Columns[:slices.Index(Columns, "cascadeLimit")],
			Call: func(env procedure.Env, _ []value.Value, yield procedure.Yield) error {
				rows, err := r.Rows(env.Context, env.Schema)
				for i := 0; err == nil && i < len(rows); i++ {
					err = yield(rows[i]...)
				}
				return err
			},
		}, {
			Name: "SHOW TRIGGER FAILURES", Params: procedure.CommandParams, Outputs: procedure.Columns(types.Any, FailureColumns...),
			Call: func(env procedure.Env, _ []value.Value, yield procedure.Yield) error {
				return Failures(caller.Tx(env.Context).Tx, yield)
			},
		},
		onDeadLetters("db.triggers.replay", "Queues a dead letter again.", r.Replay),
		onDeadLetters("db.triggers.discard", "Deletes a dead letter.", r.Discard),
		{
			Name: "db.triggers.await", Call: await,
			Description: "Waits until the AFTER COMMIT triggers are done with every commit so far. The next transaction sees their effects.",
		}, {
			Name: "db.assert", Description: "Fails the statement with a message, unless a condition is true.", Call: assert,
			Params: slices.Concat(procedure.Columns(types.Bool, "condition"), procedure.Columns(types.String, "message")),
		},
	}
}

func assert(_ procedure.Env, args []value.Value, _ procedure.Yield) error {
	switch {
	case args[0].Bool():
		return nil
	case args[1].IsNull():
		return status.Errorf(status.ConstraintValidationFailed, "an assertion does not hold, and its message is null")
	default:
		return status.Errorf(status.ConstraintValidationFailed, "%s", args[1].Text())
	}
}
