// Package commit puts the commits of a store in one order. The [Committer] is one goroutine. It takes all the requests
// that wait, validates them, and has them written as a group: one change set, with one timestamp and one sync.
//
// It knows nothing of keys, the cache or replication, which are behind [Store]. Its invariants:
//
//  1. A request is validated against every commit later than its snapshot, and against the requests
//     before it in its group. The serial order is therefore that of timestamps, then of the queue.
//  2. A group is durable before it is published, and it is published before anyone in it is answered, so a retry after a
//     conflict sees what it lost to.
//  3. A request that is refused has no effect, and does not fail the others of its group.
//
// The caller's duties are to run [Committer.Run], and to tell the committer of every commit that reaches the store in another
// way: see [Committer.Observe].
package commit
