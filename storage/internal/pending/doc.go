// Package pending holds what a transaction has written and not yet committed.
//
// [Writes] keeps the new record of each entity beside the stored one, and a journal of the order in which they changed.
// The journal is an undo log, for savepoints, and a feed, for whatever must follow the writes: the layers above read it
// to keep indexes and constraints, and this package to work out the changes to labels and adjacency. It does that only
// when those are next read, so a transaction that only writes pays nothing for them.
//
// At the commit the writes become a change set, and a footprint for the validation of others.
//
// The caller's duties are to note its reads elsewhere, to check that a write is allowed before it makes it, and to use the
// writes from one goroutine at a time.
package pending
