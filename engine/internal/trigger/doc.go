// Package trigger fires the triggers of a schema. docs/triggers.md is the user's manual.
//
// At the end of each statement the catalog hands the [Runner] the transaction's journal. Each change in it
// raises an event for every trigger that watches it. A BEFORE COMMIT trigger runs at once, in that transaction.
// The event of an AFTER COMMIT trigger is written to a queue in that transaction, and so commits with its change
// or not at all. One goroutine works the queues off. It deletes an event in the transaction that runs its body,
// so the body's effect commits exactly once, however often a crash or a conflict makes it start.
//
// A body's own changes raise events in the same way. All that follow from one change of a user's statement are a
// cascade. An event holds the chain of triggers that led to it, which bounds the depth, and a cascade counts
// the firings of each trigger, which bounds the breadth.
//
// A body whose failure must not end the transaction runs after a savepoint. Its event then goes back to the
// queue for a later time, or among the dead letters.
//
// Queues, dead letters and counts are keys of storage.QueueSpace. All that the runner keeps in memory is a closer
// bound on where each queue's live keys start, so a runner can take over from any other.
package trigger
