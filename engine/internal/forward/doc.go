// Package forward lets any node of a cluster take a request that only the leader can run. docs/cluster.md is the user's manual.
//
// The [Router] of the node that the client asked finds the leader, through an election if need be. If that is the node itself,
// it confirms so and runs the request there. Otherwise it makes a call: a short exchange of RPC messages on a connection of
// package peer. The leader's [Server] hands the call to its [Host], which runs it as it would a client's own.
//
// Invariants:
//
//  1. A call is forwarded once. A node that gets one and does not lead says so, and the first node tries again.
//  2. status.NoLeader means that nothing was written. Only that is tried again, and only while the caller has
//     been given nothing and nothing of its input has been used up.
//  3. A call that could commit and whose reply is lost ends with status.CommitOutcomeUnknown.
//  4. The leader checks the caller's rights, as of its own users.
//
// A cluster is upgraded one node at a time, so a node talks to those of earlier releases. Messages are in encoding/gob. A
// field or a kind of message can be added, but none can be renamed, renumbered or given another type. The test on
// testdata/bc4f506.gob holds the package to that.
//
// The caller decides which requests need the leader, gives the Router functions that are safe to run again after
// status.NoLeader, and calls [Server.AwaitIdle] before it closes a node that has handed over.
package forward
