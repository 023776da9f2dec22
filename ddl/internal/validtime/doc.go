// Package validtime keeps the versions of temporal nodes and relationships, and shows the graph as it is valid at one
// time. Valid time is the user's: versions are ordinary data, unlike the snapshots of AS OF, which expire.
//
// A temporal node is written in place, so that it keeps its id and relationships. While its content differs from what
// it was when the statement began, it has the times of a new version. [Tx.CloseVersions] then stores what it was as a
// node of its own, and links the two in a storage space; history.go gives the keys. So a statement makes at most one
// version of a node, and one whose writes are undone makes none. A delete leaves a tombstone, and a write to a version
// that is not the latest is refused.
//
// [Tx.ValidAt] is the graph of one time: it resolves each node to its version, and filters scans, edges and searches.
// Under a schema without temporal types, [Rules] is nil and each write costs one test.
//
// # The caller's duties
//
//   - Make the writes of statements through the [Tx], with their values converted to their declared types.
//   - At the end of each statement call [Tx.CloseVersions], then [Tx.CheckInterval] for each version that was written,
//     and then, whatever the outcome, [Tx.Reset]. Call Reset after a return to a savepoint too.
//   - Call [Tx.SetRules] when the schema changes, and [Tx.ReleaseVersions] when a temporal node type has left it.
package validtime
