// Package storage keeps the graph on disk: columnar segments that are read in place, a cache of their bytes,
// serializable transactions and durable commits. It is not part of the supported API.
// docs/storage.md describes the format and the commit protocol.
//
// # Reading
//
// A [Tx] reads one snapshot, named by the [Timestamp] of a commit, together with its own writes. It
// implements graph.Reader and graph.Writer. Records and edges lie in segments, each for a range of ids: a base of columns
// or of packed pages, and a delta for each commit since. A background merge makes a new base when that is worth its cost.
//
// # Writing
//
// Writes stay in the transaction until [Tx.Commit], which turns them into a [ChangeSet]. One
// committer checks that nothing the transaction read has changed since its snapshot, joins the change
// sets that wait, and writes them under one timestamp with one sync. Adjacency, label sets and counts
// are deltas in a change set, so writers that only add to them do not conflict.
//
// # For the layers above
//
//   - A [Space] is an ordered map of bytes in the same transaction as the graph. B-trees and the
//     catalog live in spaces. A [Loader] fills a new one outside any transaction.
//   - A [Bulk] creates any number of nodes and relationships by writing their segments directly.
//   - [Tx.Mark] and [Tx.ChangesSince] list what a transaction has changed, so that indexes and
//     constraints can be brought up to date when they are needed and not at each write.
//   - The change log lists what each commit changed, for indexes that follow the graph from outside:
//     see [Store.Follow], [Store.Log] and [Store.Changed].
//
// # The caller's duties
//
// End every transaction: an open one keeps old versions from being reclaimed. Use a transaction from
// one goroutine at a time. Change no slice that was passed in or handed out. Retry on status.Conflict,
// at last with [TxOptions.Exclusive]. Plan with [Reader.EstimateNodes] and [Reader.EstimateRels], or in a
// read-only transaction, because a writer conflicts with every commit that changes a count it read.
//
// # Inside
//
// This package holds [Store] and [Tx], which join the packages under internal. A read goes through pending, snapshot
// and cache to kv, and is noted in conflict. A commit goes from pending as a changeset through commit, apply and batch to kv.
// docs/architecture.md lists them all.
package storage
