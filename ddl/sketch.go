package ddl

import (
	"context"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// Sketch is the schema that commands would make in an empty database. They are checked as any others
// are, but see no data, build no index and write nothing.
type Sketch struct{ tx *Tx }

// Sketch starts with an empty schema. It can be used while the transaction, which may be read-only, is open.
func (tx *Tx) Sketch() Sketch {
	return Sketch{&Tx{Tx: tx.Tx, catalog: tx.catalog, version: &version{schema: new(schema.Schema)}, sketching: true}}
}

// Execute applies a command to the sketch.
func (s Sketch) Execute(ctx context.Context, cmd syntax.SchemaCommand, params map[string]value.Value) error {
	if err := (&command{Tx: s.tx, ctx: ctx, params: params}).run(cmd); err != nil {
		return status.Of(err).At(cmd.Pos())
	}
	return nil
}

// Schema returns what the commands have made.
func (s Sketch) Schema() *schema.Schema { return s.tx.Schema() }
