// Package catalog stores the schema, and finds the one that a transaction's snapshot has. It knows neither the
// statements that change a schema nor what a schema demands of data.
//
// The catalog is ordinary versioned data in a storage space: a key for each index, constraint, type and trigger, and
// a revision that every change raises. encoding.go gives the form. So AS OF sees the schema of its time, and changes of
// the schema commit and roll back with data. [Versions.At] makes every writer depend on the whole space: one that began
// before a change cannot commit after it, and so cannot slip past a new constraint.
//
// # The caller's duties
//
// Never change a schema or its objects, which transactions share. To make the next one, [Clone] it, replace items in
// its lists, [Sort] it, give it a Version from [Versions.Uncommitted], and [Write] it. Intern every name that it
// mentions in the same transaction.
package catalog
