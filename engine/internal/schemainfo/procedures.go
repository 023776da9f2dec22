package schemainfo

import (
	"context"
	"slices"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/engine/internal/storetx"
)

// Host is the database, and the statement that has called a procedure, given the procedure's context.
type Host interface {
	Tx(ctx context.Context) *storetx.Tx
	// Parameters are those of the statement's request.
	Parameters(ctx context.Context) map[string]value.Value
	// AwaitIndexes waits until the text and vector indexes hold every commit.
	AwaitIndexes(ctx context.Context) error
	// Resample drops the sampled statistics, and so all plans.
	Resample()
}

// Procedures returns those that show the schema and look after its indexes. maxNesting bounds the statements of a script.
func Procedures(host Host, maxNesting int) []*procedure.Procedure {
	all := scriptProcedures(host, maxNesting)
	for name, table := range ddl.Tables {
		all = append(all, showCommand(host, name, table))
	}
	forget := func(procedure.Env, []value.Value, procedure.Yield) error {
		host.Resample()
		return nil
	}
	await := func(env procedure.Env, _ []value.Value, _ procedure.Yield) error {
		return host.AwaitIndexes(env.Context)
	}
	named := func(call func(procedure.Env, []value.Value, procedure.Yield) error) func(procedure.Env, []value.Value, procedure.Yield) error {
		return func(env procedure.Env, args []value.Value, yield procedure.Yield) error {
			if !slices.ContainsFunc(env.Schema.Indexes, func(ix *schema.Index) bool { return plan.IndexText(ix) == args[0].Text() }) {
				if _, err := procedure.FindIndex(env.Schema, args[0]); err != nil {
					return err
				}
			}
			return call(env, args, yield)
		}
	}
	index, timeout := procedure.Columns(types.String, "index"), procedure.Columns(types.Int, "timeOutSeconds")
	const awaits = " Queries are right without it. The statement's own time limit applies."
	return append(all, &procedure.Procedure{
		Name: "db.indexes", Description: "Lists the indexes. SHOW INDEXES says more.", Call: listIndexes,
		Outputs: slices.Concat(procedure.Columns(types.String, "name", "description", "label"), procedure.Columns(types.List, "properties"),
			procedure.Columns(types.String, "state", "type", "provider")),
	}, &procedure.Procedure{
		Name: "db.constraints", Description: "Lists the constraints. SHOW CONSTRAINTS says more.",
		Call:    procedure.Part(showCommand(host, "CONSTRAINTS", ddl.Tables["CONSTRAINTS"]), "", "", "name", "createStatement").Call,
		Outputs: procedure.Columns(types.String, "name", "description"),
	}, &procedure.Procedure{
		Name: "db.resampleIndex", Description: "Samples the data again and drops all plans. It takes an index's name, or :Label(key).", Params: index, Call: named(forget),
	}, &procedure.Procedure{
		Name: "db.resampleOutdatedIndexes", Description: "Samples the data again and drops all plans.", Call: forget,
	}, &procedure.Procedure{
		Name: "db.awaitIndexes", Description: "Waits until the text and vector indexes hold every commit." + awaits,
		Params: timeout, Defaults: []value.Value{value.Int(300)}, Call: await,
	}, &procedure.Procedure{
		Name: "db.awaitIndex", Description: "Waits until an index holds every commit." + awaits,
		Params: slices.Concat(index, timeout), Defaults: []value.Value{value.Int(300)}, Call: named(await),
	})
}
