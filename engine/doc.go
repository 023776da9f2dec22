// Package engine is Sett as a library: the database that the server puts behind its doors. It is
// part of the supported Go API.
//
// [Open] a directory, then run statements with [DB.Execute], or with [DB.Stream] if the result may be
// large. Each commits by itself. If it conflicts with another it is run again, at last alone, so the
// caller never sees a conflict. To put several statements in one transaction, use [DB.Begin]; its
// [Tx.Commit] can fail with a transient error, and then the caller runs the whole transaction again.
//
// A statement's text is parsed, checked and planned once, and the plan is kept until the schema
// changes or the data outgrows it. Pass values as parameters, so that the text repeats. Results are
// never cached.
//
// A [DB] is safe for concurrent use. The caller's duties are to close it, to end each [Tx], and to
// use a Tx from one goroutine at a time.
//
// A call has all rights, unless its context is from [WithPrincipal]. Then it has those of the principal's
// [Role]. [DB.Authenticate] gives the principal of a user that CREATE USER has made.
//
// Content of any size is streamed by [DB.PutBlob] and [DB.ReadBlob]. An open database runs its AFTER COMMIT
// triggers on a goroutine of its own.
//
// The language can be extended with [DB.RegisterFunction], [DB.RegisterAggregate] and
// [DB.RegisterProcedure], and indexes with [Options.Providers].
package engine
