package migration

import (
	"context"
	"slices"
	"time"

	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage"
)

// Host is the statement that has called a procedure, given the procedure's context.
type Host interface {
	Tx(ctx context.Context) *storetx.Tx
	// ExcludeWriters makes all other commits wait for the statement's transaction. It refuses unless that is an explicit
	// one which has done nothing yet.
	ExcludeWriters(ctx context.Context) error
}

// Procedures returns the server's half of `sett migrate`.
func Procedures(host Host) []*procedure.Procedure {
	holder, id := procedure.Columns(types.String, "holder"), procedure.Columns(types.String, "id")
	entry := slices.Concat(id, procedure.Columns(types.String, "file", "state", "checksum"), procedure.Columns(types.Int, "done"), procedure.Columns(types.Bool, "running"))
	changes := []*procedure.Procedure{{
		Name: "db.migrations.acquire", Description: "Takes the lease on migrations if it is free or has run out, and returns who has it.",
		Params: slices.Concat(holder, procedure.Columns(types.Int, "milliseconds")), Call: onMigrations(host, migrations.acquire),
		Outputs: slices.Concat(holder, procedure.Columns(types.DateTime, "expires_at")),
	}, {
		Name: "db.migrations.renew", Description: "Extends the lease on migrations, and fails if it is another's.", Params: holder, Call: onMigrations(host, migrations.renew),
	}, {
		Name: "db.migrations.release", Description: "Gives up the lease on migrations, unless it is another's.", Params: holder, Call: onMigrations(host, migrations.release),
	}, {
		Name: "db.migrations.record", Description: "Puts a migration in the history. It commits only if the holder still has the lease.",
		Params: slices.Concat(holder, entry), Call: onMigrations(host, migrations.record),
	}, {
		Name: "db.migrations.forget", Description: "Takes a migration out of the history. It commits only if the holder still has the lease.",
		Params: slices.Concat(holder, id), Call: onMigrations(host, migrations.forget),
	}, {
		Name: "db.migrations.excludeWriters",
		Call: func(env procedure.Env, _ []value.Value, _ procedure.Yield) error {
			return host.ExcludeWriters(env.Context)
		},
		Description: "As the first statement of an explicit transaction, makes all other commits wait until it ends, so that it cannot conflict.",
	}}
	for _, p := range changes {
		p.Writes = true
	}
	return append(changes, &procedure.Procedure{
		Name: "db.migrations.history", Description: "Lists the migrations that have been applied, wholly or in part.", Call: onMigrations(host, migrations.history),
		Outputs: slices.Concat(entry, procedure.Columns(types.DateTime, "applied_at"), procedure.Columns(types.Int, "sequence")),
	})
}

func onMigrations(host Host, call func(migrations, []value.Value, procedure.Yield) error) func(procedure.Env, []value.Value, procedure.Yield) error {
	return func(env procedure.Env, args []value.Value, yield procedure.Yield) error {
		for i, arg := range args {
			if arg.IsNull() || arg.Kind() == value.KindString && arg.Text() == "" {
				return status.Errorf(status.ArgumentError, "argument %d cannot be null or empty", i+1)
			}
		}
		return call(migrations{host.Tx(env.Context).Space(storage.MigrationSpace), time.Now().UTC().Truncate(time.Microsecond)}, args, yield)
	}
}
