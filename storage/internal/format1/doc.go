// Package format1 reads and writes the records and adjacency of format 1, which had no segments. It is needed for as long
// as a store has not migrated, and afterwards for snapshots from before the migration.
//
// In format 1 a record has a key of its own, unless it shares a [Page] with other small ones that the same commit created.
// A node's [Adjacency] has a key too, in which a short list is inline. A long list is cut into blocks under further keys.
// A commit of many edges stores them as one sorted list, a [Tranche] of the [Backlog], and a later commit folds all tranches
// into the nodes' keys. While there is a backlog, every change of an edge joins it.
//
// The rest of storage sees none of that. [Store.Convert] presents the keys of a range of ids as a segment in memory, and
// [Store.Write] turns a change set into keys exactly as a release of format 1 does, so that one can still open the store.
package format1
