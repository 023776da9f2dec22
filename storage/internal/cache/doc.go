// Package cache keeps data in memory within a budget of bytes. It does not look anything up: whoever caches something owns
// the [Slot] that it lies in, and reaches that in its own way. So a hit is one load, with no lock, no hash and no call.
//
// Eviction resists scans, in the manner of S3-FIFO. A scan uses an entry many times in a row and then never again, so uses
// count only once an entry has aged a little. It is then on probation, and is the first to go unless it is used again. Those that are
// move to the main queue, where eviction is CLOCK, and so does one that comes back soon after it was evicted. A spare entry is a quicker
// form of what the cache also has in another. It takes only room that nothing else wants.
//
// A [Table] or a [Map] holds the newest version of some data, with the timestamp that the version dates from:
//
//  1. No published commit has changed the data of an entry after [Entry.From]. So it serves every snapshot from there on.
//  2. The committer replaces or removes the entries of a commit after the commit is durable and before
//     it is published. That is the caller's duty.
//  3. A reader installs only what it read at a snapshot that no commit has overtaken for that id. The
//     committer notes its timestamp under the cache's lock, and the reader checks it under that lock.
//
// An entry that is evicted stays whole for those who hold it.
package cache
