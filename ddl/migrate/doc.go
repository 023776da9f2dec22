// Package migrate applies a folder of Cypher files to a database, each once and in order. It is the
// client's half, links no part of the engine, and is not part of the supported API. docs/migrations.md is
// the user's manual.
//
// The server's half is the procedures db.migrations.*, which keep the history and a lease beside the
// graph. They run in ordinary transactions, and all else follows from that:
//
//   - A file and its record commit together, so a failure or a kill leaves nothing to repair.
//   - Writing a record reads who holds the lease. A runner that has lost the lease therefore cannot
//     commit, however late it finds out. It waits for the lease again and reads the history anew.
//   - A file that opts out of the single transaction commits a record with each statement, and the
//     next run goes on from there.
//
// [Load] reads a [Folder], and a [Runner] compares it with a [Database] and changes that.
package migrate
