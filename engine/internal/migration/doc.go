// Package migration is the server's half of `sett migrate`: the history of migrations, and the lease that lets one client
// at a time change it. Package ddl/migrate is the client's half, and docs/migrations.md is the user's manual.
//
// Both are JSON in storage.MigrationSpace, and a client reaches them only through the db.migrations [Procedures]. So an entry
// of the history commits in the same transaction as the statements that it records, and only if the client still has the lease.
//
// The caller lets only an architect run the procedures that write.
package migration
