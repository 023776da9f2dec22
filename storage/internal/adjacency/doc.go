// Package adjacency has the terms in which all of storage speaks of the edges at a node.
//
// An [Edge] is a relationship as one of its nodes sees it. The edges of one type and direction at a node are a list, which
// is sorted by peer and then by relationship. That lets the executor find the edges to one peer, and intersect two lists,
// without hashing. A [Run] is a stretch of a list in memory. Commits change lists by a [Delta] for each end of each
// relationship, so two that add edges at one node do not conflict.
package adjacency
