// Package ddl runs the statements that change the schema of indexes, types, constraints and triggers, and gives the
// transaction that holds writes to that schema. It is not part of the supported API. docs/schema.md is the user's manual.
//
// The schema is versioned data like the rest. A transaction reads it at its snapshot, so AS OF sees the schema of its
// time, and schema changes commit and roll back with data. Every writer depends on the whole schema: one that began
// before a change cannot commit after it, and so cannot slip past a new constraint. A schema change reads the data that
// it verifies, and so conflicts with a writer that commits first.
//
// [Catalog.Begin] wraps a storage transaction in a [Tx], which is the graph.Graph that statements run on. Reads go
// straight to storage. Writes pass through two layers:
//
//	Tx -> internal/enforce -> internal/validtime -> storage.Tx
//
// The first converts values to their declared types, and the second turns a change of a temporal node into a new
// version. All else waits for [Tx.EndStatement], so a statement may pass through states that the schema forbids. That
// call checks the statement's changes, has indexes/host update the indexes from them, and hands them to the
// [TriggerRunner], so no way of writing passes triggers by. internal/catalog stores the schema and caches its versions.
//
// # The caller's duties
//
// Call [Tx.EndStatement] after each statement. After an error from it or from [Tx.Execute], roll back. Change the graph
// and end the transaction through the Tx, not through the storage transaction that it was begun with. Close the
// catalog before the store.
package ddl
