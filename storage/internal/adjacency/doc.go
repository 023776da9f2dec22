// Package adjacency holds the edges at a node, as they are in memory and on disk.
//
// An [Adjacency] has a [List] for each type and direction. A list is sorted by peer and then by relationship, which lets
// the executor find the edges to one peer, and intersect two lists, without hashing. A short list is stored in the
// node's own value. A long one is cut into blocks, each under a key of its own, so that adding an edge to a hub
// rewrites one block, and its degree is known without reading any. Blocks are read on first use.
//
// Commits change adjacency by a [Delta] for each end of each relationship, and an [Editor] makes the next version from
// them. Versions never change, and share the blocks that are the same in them.
//
// The caller's duty is to pass, for reading blocks, a snapshot in which the adjacency is the version that it has in hand.
package adjacency
