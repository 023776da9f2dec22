// Package blob keeps byte strings of any size in a store, each under the SHA-256 of its content, and the
// references that the graph makes to them. It is not part of the supported API.
//
// A blob exists when its record does. A small blob's content commits with the record. A large one is first
// staged in a file that has no name, so an upload that breaks off writes nothing to the store. It is then
// loaded into a space of its own, in commits of bounded size, and the commit of the record adopts that space.
// The store deletes a space that nothing has adopted, also after a crash.
//
// # The caller's duties
//
// Look a blob up with [Find] in the transaction that adds a reference to it. That read conflicts with a
// deletion that commits first, and [Delete] reads the references, so it conflicts with one that is added
// first. Whichever comes second is refused.
package blob
