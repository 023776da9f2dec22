// Package activity keeps the list of all that a database is doing.
//
// An [Activity] is an explicit transaction, a statement that commits by itself, or other work such as a backup, an import
// or the body of a trigger. It has an owner, perhaps a budget of memory, and at most one running statement, whose context
// it can cancel. The [List] of them is what SHOW TRANSACTIONS shows, what TERMINATE TRANSACTIONS ends, what the limits on
// open transactions and running statements count, and what closing the database waits for.
//
// The caller pairs each [List.Enter] that succeeds with one [List.Leave], and each [Activity.Run] with its finish, or has
// [List.Do] do both. It passes an error through [Cause], so that a client hears why its statement was cancelled.
package activity
