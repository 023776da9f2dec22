// Package merge moves the deltas of segments into their bases, in the background.
//
// The [Tracker] hears what each commit adds to each segment, and says when one is due. The [Merger] reads that segment in one
// snapshot, makes the new base outside any lock that a commit needs, and commits it as a change set, which replicas apply like any other.
// Deltas that are committed meanwhile are later than the snapshot, and so simply follow the new base. A merge therefore changes no answer,
// conflicts with no writer, and holds writers up only for the time that about a megabyte takes to write. See [Sink].
//
// The migration from format 1 is merges too, one for each segment. Each is whole or absent, so a kill loses only the last.
//
// The caller's duties are to run [Merger.Run], and to hold [Merger.Lock] while it makes a base in any other way.
package merge
