// Package apply turns a change set into the keys that it writes, and into the new contents of the cache.
//
// A change set holds records and deltas. [Applier.Write] makes a delta of them for each segment that they touch, which reads
// nothing, and reads the newest snapshot for the sets of labels and types and for the counts. The same change set on the
// same store gives the same keys, which is what lets a cluster replicate change sets and not keys.
//
// The caller's duties are to hold the store's write lock, to make the keys durable, and only then to call [Update.Publish],
// before any transaction can see the commit.
package apply
