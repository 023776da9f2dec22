// Package idset holds the indexes of labels and types: for each, the ids of its members and their number.
//
// A [Set] is cut into chunks of consecutive ids, each a [Bitmap] under a key of its own. The set's own
// value is rewritten whenever a chunk is, and chunks are read on first use and shared between versions. Commits and
// transactions describe their changes as a [Delta], the bits to flip, so two that add members do not conflict.
//
// The caller's duty is to pass, for reading chunks, a snapshot in which the set is the version that it has in hand.
package idset
