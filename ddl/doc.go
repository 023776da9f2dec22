// Package ddl keeps the catalog of indexes, types, constraints and triggers, runs the statements that change it,
// and holds writes to it. It is not part of the supported API. docs/schema.md is the user's manual.
//
// The catalog is ordinary versioned data in a storage space. A transaction reads it at its snapshot,
// so AS OF sees the schema of its time, and schema changes commit and roll back with data. Every writer
// depends on the whole catalog: one that began before a schema change cannot commit after it, and so
// cannot slip past a new constraint. A schema change reads the data that it verifies, and so conflicts
// with a writer that commits first.
//
// [Catalog.Begin] wraps a storage transaction in a [Tx], which is the graph.Graph that statements run
// on. Reads go straight to storage. A write converts its values to their declared types at once. All
// else waits for [Tx.EndStatement], so a statement may pass through states that the schema forbids.
// That call then hands the statement's changes to the [TriggerRunner], so no way of writing passes triggers by.
//
// Temporal types live in the same writes: temporal_write.go turns a change of a node into a new
// version, and [Tx.ValidAt] is the graph as it is valid at one time.
//
// # The caller's duties
//
// Call [Tx.EndStatement] after each statement. After an error from it or from [Tx.Execute], roll back.
// End the transaction through the Tx, not through the storage transaction inside it. Close the
// catalog before the store.
package ddl
