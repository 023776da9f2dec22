// Package segment defines how the graph lies on disk in format 2. docs/storage.md has the bytes.
//
// Ids are cut into ranges of equal size. Each range has up to three segments, by [Kind]: the records of its nodes, those of
// its relationships, and the edges at its nodes. A segment is a base and a log:
//
//   - The base holds what all commits up to one timestamp left. It is a [Header] and some parts, which are columns or pages of
//     edges. A [Part] never changes. A new base shares with the old one those parts that are the same.
//   - The log has a [Delta] for each later commit that touched the segment, under a key that ends with the commit's timestamp.
//
// So a commit reads nothing of a segment in order to write it, and a merge, which makes a new base from the old one and the deltas
// up to some timestamp, is right whatever is committed meanwhile. Every value has a checksum, and every failure to read one names its segment.
//
// The caller's duty is to let one [Rewrite] of a segment be under way at a time, from reading the base to committing the next.
package segment
