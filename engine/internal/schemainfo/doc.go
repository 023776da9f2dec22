// Package schemainfo offers the schema to queries: SHOW INDEXES and the other tables of the catalog, the procedures that
// wait for indexes or sample them again, and the dump and the diff behind `sett schema`.
//
// All of it reads the schema that the calling statement's transaction sees, with that transaction's own changes, and none of it
// writes. The caller registers the [Procedures], and checks the rights that each of them takes.
package schemainfo
