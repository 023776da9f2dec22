// Package host runs index providers on top of storage. Package ddl calls it; it is not part of the
// supported API. It keeps no catalog: the caller stores each *schema.Index and passes the schema in.
//
// # In a transaction
//
// [Host.Begin] gives a [Tx], which implements graph.Indexes. The caller's duties are to
//
//   - call [Tx.Finish] at the end of every statement that may have written, and roll back if it fails;
//   - call [Tx.End] once the storage transaction has committed or rolled back;
//   - make every writer depend on the catalog, so that one that does not know an index cannot commit.
//
// # Creating and dropping
//
// [Host.Configure] checks a description and fills in its defaults. Then either [Tx.Create] builds the
// index inside a transaction, or [Host.Build] builds it while others write and [Tx.Adopt] takes it
// over in a short exclusive transaction. Both return the description with its ID, to be stored in the
// catalog by that same transaction. [Tx.Drop] removes an index. Each of the three changes the set of
// indexes that the Tx maintains, and stands only if the transaction commits.
//
// # Two kinds of index
//
// This package holds the list of a transaction's indexes and the protocol of a build, and hands the rest to the package
// of each index's kind. B-trees, in internal/tree, are written and committed with the graph. Text and vector indexes,
// in internal/derived, follow the change log in the background, and their searches correct for that. Neither
// package knows the other; internal/binding has what they share.
package host
