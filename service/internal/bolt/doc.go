// Package bolt serves Bolt 4.4 and 5.0 to 5.8, the protocol of Neo4j's drivers.
//
// One goroutine serves a connection from its handshake to its end, and runs its statements too. Replies
// gather in a buffer until the goroutine is about to wait for the client, so a pipelined RUN and PULL are
// answered with one write, and nothing passes between goroutines.
//
// The engine pushes rows and the client pulls them. The two meet in [result.Row]: when the client has had
// all that it asked for, Row reads its next message, and the statement stands still until it asks for more.
// So a result of any size takes constant memory. The exception is a client that starts another statement
// in the same transaction first. The engine runs one at a time, so the rest of the older result is kept.
//
// While a statement computes, nobody reads the socket. For one that takes long, a timer looks ahead now and
// then for a RESET or a hang-up, and cancels it: see watchdog.go.
package bolt
