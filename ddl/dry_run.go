package ddl

import (
	"context"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl/internal/enforce"
)

// DryRun works out the schema that commands would make in an empty database. They are checked as any others
// are, but see no data, build no index and write nothing.
type DryRun struct{ tx *Tx }

// DryRun starts with an empty schema. It can be used while the transaction, which may be read-only, is open.
func (tx *Tx) DryRun() DryRun {
	return DryRun{newTx(tx.catalog, tx.stored, unenforced(new(schema.Schema)))}
}

// unenforced returns a version that demands nothing of data. The names of its schema need no tokens.
func unenforced(s *schema.Schema) *version { return &version{schema: s, rules: new(enforce.Rules)} }

// Execute applies a command to the schema of the dry run.
func (d DryRun) Execute(ctx context.Context, cmd syntax.SchemaCommand, params map[string]value.Value) error {
	if err := (&command{Tx: d.tx, ctx: ctx, params: params, dryRun: true}).run(cmd); err != nil {
		return status.Of(err).At(cmd.Pos())
	}
	return nil
}

// Schema returns what the commands have made.
func (d DryRun) Schema() *schema.Schema { return d.tx.Schema() }
