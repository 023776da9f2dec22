package schemainfo

import (
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl"
)

// scriptProcedures returns the server's half of `sett schema`.
func scriptProcedures(host Host, maxNesting int) []*procedure.Procedure {
	statement := procedure.Columns(types.String, "statement")
	return []*procedure.Procedure{{
		Name: "db.schema.dump", Description: "Lists the statements that make this schema in an empty database, in a stable order.", Outputs: statement,
		Call: func(env procedure.Env, _ []value.Value, yield procedure.Yield) error {
			return yieldTexts(ddl.Dump(env.Schema), yield)
		},
	}, {
		Name: "db.schema.diff", Params: procedure.Columns(types.String, "script"), Outputs: statement, Call: differ{host, maxNesting}.diff,
		Description: "Lists the statements that would turn this schema into the one that a script makes in an empty database. An error's position is in the script.",
	}}
}

func yieldTexts(texts []string, yield procedure.Yield) (err error) {
	for i := 0; err == nil && i < len(texts); i++ {
		err = yield(value.String(texts[i]))
	}
	return err
}

// differ compares the schema with a script.
type differ struct {
	host       Host
	maxNesting int
}

func (d differ) diff(env procedure.Env, args []value.Value, yield procedure.Yield) error {
	if args[0].IsNull() {
		return status.Errorf(status.ArgumentError, "the script cannot be null")
	}
	pieces, err := syntax.Split(args[0].Text())
	if err != nil {
		return err
	}
	wanted := d.host.Tx(env.Context).DryRun()
	for _, piece := range pieces {
		stmt, err := syntax.Parse(piece.Text, d.maxNesting)
		switch {
		case err != nil:
		case env.Context.Err() != nil:
			return env.Context.Err()
		case stmt.Command == nil || stmt.Mode != syntax.Run:
			err = status.Errorf(status.SemanticError, "a schema is made of statements on types, constraints, indexes and triggers, and this is none")
		default:
			err = wanted.Execute(env.Context, stmt.Command, d.host.Parameters(env.Context))
		}
		if err != nil {
			failure := *status.Of(err)
			failure.Position = piece.Locate(failure.Position)
			return &failure
		}
	}
	return yieldTexts(ddl.Diff(env.Schema, wanted.Schema()), yield)
}
