// Package cluster keeps several stores equal with Raft. It is not part of the supported API. docs/cluster.md is
// the manual.
//
// # The log
//
// The leader's store validates transactions and joins them into change sets, as a single store does. Each goes
// through the log, in entries of bounded size, and every node applies it: the leader too. One is in flight at a
// time, and the transactions that arrive meanwhile make the next.
//
// # Invariants
//
//  1. A node starts to commit in a term only after it has applied an entry of that term, and so all that came before.
//  2. An entry names the term in which it was made. If it lands in the log under another term, every node skips it.
//  3. A change set names the commit that it follows. A node whose store is elsewhere stops, and applies nothing.
//  4. The store is the durable state, and skips what it has applied. A Raft snapshot is only a mark that says how
//     far the store must be. A node that is short of its mark installs a backup, streamed from a peer, first.
//  5. A read waits for the leader's commit index, taken after the read began, and confirmed by a majority that
//     was asked after that.
//  6. A node without a log has forgotten its votes and what it has acknowledged. It takes no part in Raft until
//     a leader has made it a non-voter and told it the term, and it votes again once it has caught up.
//  7. A cluster is founded by one node, under a random id, and only when all of its peers have said that they are
//     in none. Nodes of different clusters exchange nothing but that id.
//
// # The caller's duties
//
// Call [New], open the store with [Node.Options], and call [Node.Start]. Call [Node.Barrier] before a read that
// must see every acknowledged write, and send writes to [Node.Leader]. Close the node before the store.
package cluster
