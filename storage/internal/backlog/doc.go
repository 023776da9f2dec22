// Package backlog holds the changes to adjacency that are not in the nodes' own keys yet.
//
// A batch of a bulk load touches many nodes, each a little, and so does the next. So a commit of many edges
// stores them as one sorted list, a [Tranche], and a later commit folds all tranches into the nodes' keys at
// once. Until then a node's adjacency is what its keys hold, the base, with its deltas in the tranches.
//
// Whoever applies commits keeps these invariants:
//
//  1. While there is a backlog, every change of an edge joins it. The base changes only by a fold, which empties it.
//  2. A fold rewrites the adjacency of every node in the backlog, even if its deltas cancel. So the version of an
//     adjacency that no tranche touches is still the version of the whole.
//  3. Whether a commit is deferred depends only on the change sets, so replicas store the same keys.
package backlog
