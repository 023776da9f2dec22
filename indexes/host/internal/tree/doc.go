// Package tree keeps the B-tree indexes, which are transactional: their entries are written by the transaction that
// changes the graph, and are versioned, validated and committed with it.
//
// The entries of a B-tree live in the storage space whose id is the index's. entry.go gives their form. A [Tx] does not
// touch them at each write. It reads the transaction's changes since it last looked, before each seek and when the
// caller asks, and moves the entries that they affect. Within a statement two entities may share a unique key, as
// while they swap values; [Tx.CheckUnique] refuses what is left of that at the end.
//
// A [Cache], which all transactions share, answers equality seeks. It hears of every commit before that is visible,
// so a hit is what the store would give at the reader's snapshot. A [Builder] loads a new B-tree outside any
// transaction, and so at any size, and a [Load] adds the entries of an import in the same way. Both sort their entries, and
// write them as a storage.Run.
//
// # The caller's duties
//
//   - At the end of every statement that may have written, call [Tx.Maintain], [Tx.CheckUnique] and, for each B-tree,
//     [Tx.CheckGuard]. Roll back if one fails.
//   - Call [Tx.Rewind] when the storage transaction reverts to a savepoint.
//   - Seek no index whose provider is missing.
//   - Keep the change log from a build's snapshot on, for as long as it calls [Builder.Update], and call [Builder.End].
//   - Close the cache before the store.
package tree
