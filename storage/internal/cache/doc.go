// Package cache keeps decoded data in memory, within a budget, in tables that are addressed by dense id. A hit
// is a few loads, with no lock, no hash and no call.
//
// It holds only the newest version of anything, together with the timestamp that the version dates from:
//
//  1. An entry in a slot is the newest version of its data: no published commit has changed that data
//     after [Entry.From]. So it serves every snapshot from there on, and a reader needs one comparison.
//  2. The committer replaces or removes the entries of a commit after the commit is durable and before
//     it is published. That is the caller's duty.
//  3. A reader installs only what it read at a snapshot that no commit has overtaken for that id. The
//     committer notes its timestamp in the table under the cache's lock, and the reader checks it under that lock.
//  4. Entries never change, apart from the used bit and parts that are filled in on first use. Readers
//     take no lock, and write the used bit only when the clock hand has cleared it.
//
// Eviction is CLOCK, a page at a time. Pages count towards the budget; the directories of pages, which
// take one byte for 16 ids, do not.
package cache
