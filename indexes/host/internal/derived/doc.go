// Package derived runs the text and vector indexes, which are derived from the graph: they live in files of their own,
// follow the change log in the background, save themselves now and then, and are built again if their files are lost.
//
// A [Set] has one follower for each index. A search never relies on how far that has got. It hides from the index
// each entity that differs between the index and the reader's view, and evaluates those from the graph. With no usable
// index, as during a rebuild or under AS OF after a drop, that is every entity, and the search is a scan.
//
// The memory of an index that tells its size is counted, and comes out of the store's cache. An index that would leave
// too little of the process's memory limit is closed, and fails with an error that says so.
//
// A writer that changes what a derived index holds also writes one key in the index's storage space, and a writer
// that searches depends on that space. That makes searches serializable.
//
// # The caller's duties
//
//   - At the end of every statement that may have written, call [Tx.CheckWrites] for each index and then
//     [Tx.EndStatement]. Roll back if a check fails.
//   - Call [Tx.Rewind] when the storage transaction reverts to a savepoint.
//   - Start and search no index whose provider is missing.
//   - Call [Builder.End] once the transaction that creates the index has ended, or the build is given up.
//   - Close the Set before the store.
package derived
