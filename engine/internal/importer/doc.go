// Package importer creates nodes and relationships in bulk. docs/import.md is the user's manual.
//
// An import is a series of parts, and each part is one transaction, under the schema's types, constraints and triggers. The rows
// of a part are staged until it is complete, in memory and then in a file. So a slow source holds no transaction open, and a
// part that conflicts, or that has a bad row, can be written again. While one part commits, the next is staged.
//
// A large part goes through a ddl.Load, which writes segments and index entries directly and in bounded memory, so that its
// transaction holds only what makes them visible. A small part is written in its transaction, and so is one that the schema
// keeps from a load.
//
// An import with a name records its progress in storage.ImportSpace, in the transaction of each part. A later import of the
// same principal and name takes over from there, and the earlier one can then commit no more.
//
// The caller of [Run] first checks [Need], and in a cluster calls it on the leader. It uses the [Loader] from one goroutine at a
// time, and not after its function has returned.
package importer
