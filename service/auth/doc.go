// Package auth finds out who is calling, for every door. What they may do is the engine's to decide, by the
// principal that a [Guard] puts in the context of their calls.
//
// A door turns what its protocol carries into [Credentials], and gives them to [Guard.Enter]. That asks each
// [Authenticator] in turn: those that the server was configured with, such as [JWT], and last the users of
// the database. It also slows down whoever keeps failing.
//
// To check logins against something else, such as a directory or client certificates, implement
// [Authenticator] and build a server that names it in service.Config.
package auth
