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
// # B-trees
//
// The entries of a B-tree live in the storage space whose id is the index's, so they are versioned,
// validated and committed with the graph. They are brought up to date from the transaction's changes
// before each seek and at the end of each statement. entry.go gives their form.
//
// # Derived indexes
//
// A text or vector index follows the change log in the background, and saves itself now and then.
// A search never relies on how far it has got. It hides from the index each entity that differs
// between the index and the reader's view, and evaluates those from the graph. With no usable index,
// as during a rebuild or under AS OF after a drop, that is every entity, and the search is a scan.
//
// A writer that changes what a derived index holds also writes one key in the index's space, and a
// writer that searches depends on that space. That makes searches serializable.
package host
