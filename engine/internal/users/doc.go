// Package users keeps the users of a database, and decides who may do what. docs/security.md is the user's manual.
//
// A user is a JSON record in storage.UserSpace, with an argon2id hash of the password. So users are transactional,
// replicated and backed up like any other data. [Execute] runs CREATE USER and its kin in a transaction, and [Procedures]
// lists what a transaction sees.
//
// The [Directory] answers for the newest commit instead. [Directory.Authorize] looks the user up at each call, so that a
// revoked role or a suspension takes effect at once. While nothing commits, it takes no lock and allocates nothing.
//
// The caller authorizes a command before it executes it, authorizes again after any long wait, and slows down the
// guessing of passwords. On a node of a cluster it catches up first, where a stale answer would matter.
package users
