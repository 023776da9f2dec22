// Package packed holds the bulk of a large space, such as a B-tree index, in runs. docs/storage.md has the bytes.
//
// A [Run] is sorted entries in blocks of a few kilobytes, under a tree of blocks that hold the last key of each child. It costs Badger one
// key for some hundred entries, so it is written far faster than ordinary keys, takes less room, and is cached as the bytes that it is stored as.
// A run never changes, and has a space of its own. One key lists the runs of a space, so a commit adds any number of entries by
// rewriting that list.
//
// The ordinary keys of a space lie over its runs, so a write costs what it does without them. A deletion also sets a bit for the entry, in a
// bitmap beside its block. Change sets hold only the deletion of the key: each replica finds the bit by itself, in [Cache.Apply].
// When a space has many runs, or a run many deleted entries, [Due] says so, and a [Merge] writes them again as one.
//
// The caller's duties are to add no run that has a key which its space holds, to read at snapshots that are pinned, and to
// keep all deletions from a space out between [Merge.CarryOver] and the commit of its result.
package packed
