// Package snapshot reads the graph as it was at one timestamp, through the cache.
//
// A [Source] is what all readers of a store share, and a [View] is one reader's place in time. A view gives the decoded
// record, adjacency, set or counts of an id: from the cache if that has the right version, and otherwise from the disk, which
// fills the cache for the next reader. It knows nothing of a transaction's own writes.
//
// The caller's duties are to hold a [Pin] for as long as it uses a view, unless it holds the store's write lock, to use a view
// from one goroutine at a time, and to change nothing that a view returns.
package snapshot
