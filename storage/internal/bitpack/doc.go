// Package bitpack has the two structures that columns and pages of edges are built from: [Ints], an array of integers in as
// few bits as they need, and [Slots], which says which ids of a segment have an entry in such an array. Both give any entry
// in constant time. Their stored forms are part of the format.
//
// Decoding checks all lengths, so no read within the decoded length can go out of bounds. The caller's duty is never to
// change the bytes that were decoded, because an Ints reads them in place.
package bitpack
