// Package snapshot reads the graph as it was at one timestamp, through the cache.
//
// A [Source] is what all readers of a store share, and a [View] is one reader's place in time. A view knows nothing of a
// transaction's own writes.
//
// In memory, a segment is its header, those of its parts that have been read, and an overlay that holds its deltas by slot. The
// parts are the stored bytes, read in place. The overlay keeps the timestamp of each change, so one copy of a segment serves
// every snapshot from its base on, and a commit only appends to it. A snapshot from before the base reads the segment as it then was.
//
// The caller's duties are to hold a [Pin] for as long as it uses a view, unless it holds the store's write lock, to use a view
// from one goroutine at a time, and to change nothing that a view returns. The committer tells the [Resident] data of each commit
// after that is durable, and before it moves Source.Newest.
package snapshot
