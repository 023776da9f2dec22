package engine

import (
	"context"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/blobs"
	"github.com/settdb/sett/engine/internal/migration"
	"github.com/settdb/sett/engine/internal/schemainfo"
	"github.com/settdb/sett/engine/internal/storetx"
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
	host := procedureHost{db}
	return slices.Concat(
		procedure.Standard(functions, db.env.Procedures),
		schemainfo.Procedures(host, db.options.Limits.Nesting),
		db.activities.Procedures(host.Authorize),
		db.adviser.Procedures(host),
		migration.Procedures(host),
		users.Procedures(host.Tx),
		compatibilityProcedures(),
		db.triggers.Procedures(host),
		[]*procedure.Procedure{blobs.Show(host.Tx)},
	)
}

// compatibilityProcedures returns those of Neo4j and APOC. Each runs its queries as a registered procedure
// would, with the rights of its caller.
func compatibilityProcedures() []*procedure.Procedure {
	// Those that run a query which writes declare it themselves.
	caller := &Procedure{Name: "an APOC procedure", Writes: true}
	return procedure.Compatibility(func(env procedure.Env, query string, parameters map[string]value.Value) ([][]value.Value, error) {
		return (&Call{procedure: caller, env: env}).Query(query, parameters)
	})
}

// procedureHost answers the built-in procedures, which are registered before the store is open. Each of their packages
// declares the few methods that it uses. A context is that of a procedure's call.
type procedureHost struct{ db *DB }

func (procedureHost) Tx(ctx context.Context) *storetx.Tx { return executionOf(ctx).tx }

func (procedureHost) Session(ctx context.Context) string { return executionOf(ctx).request.Session }

func (procedureHost) Parameters(ctx context.Context) map[string]value.Value {
	return executionOf(ctx).request.Parameters
}

func (procedureHost) Allow(ctx context.Context, need access.Need) error {
	return executionOf(ctx).allow(need)
}

func (procedureHost) Verifying(ctx context.Context) bool {
	return executionOf(ctx).stmt.Mode == syntax.Verify
}

func (procedureHost) ExcludeWriters(ctx context.Context) error {
	return executionOf(ctx).excludeWriters()
}

// MayBlockCommits is true of any writer but an ordinary explicit transaction, since the others can be run alone.
func (procedureHost) MayBlockCommits(ctx context.Context) bool {
	x := executionOf(ctx)
	return !x.tx.Stored.ReadOnly() && (x.explicit == nil || x.explicit.exclusive)
}

func (h procedureHost) Authorize(ctx context.Context, need access.Need) error {
	return h.db.users.Authorize(ctx, need)
}

func (h procedureHost) AwaitIndexes(ctx context.Context) error { return h.db.catalog.AwaitIndexes(ctx) }

func (h procedureHost) Resample() { h.db.sampler.Forget() }
