// Package plancache turns the text of a statement into a program, and keeps both for the next time.
//
// There are two steps, because they depend on different things. [Cache.Prepare] parses and checks a text, which needs no
// transaction, and finds what the [Statement] does and which role it takes. [Cache.Program] plans it for the schema and
// the data of a transaction. The plan stays with the statement until the schema changes, a count that it rests on has
// about doubled or halved, or the samples are dropped. Results are never cached.
//
// A statement that is cached and still has a good plan costs one lock and no allocation.
//
// The caller does not change a statement from Prepare, since others are running it. It checks [Statement.Needs] before
// each run, and shows [Statement.Shown] and never the text, which can hold a password.
package plancache
