package engine

import (
	"context"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/users"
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
	// The directory of users is made later, with the store.
	authorize := func(ctx context.Context, need access.Need) error { return db.users.Authorize(ctx, need) }
	return slices.Concat(procedure.Standard(functions, db.env.Procedures), db.schemaProcedures(), db.activities.Procedures(authorize), db.advisorProcedures(),
		migrationProcedures(), schemaScriptProcedures(), users.Procedures(currentTx), compatibilityProcedures(), db.triggerProcedures(), []*procedure.Procedure{showBlobs()})
}
