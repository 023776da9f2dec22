// Package changeset defines all that one commit changes, and its bytes. A [ChangeSet] is what the committer
// groups, what a cluster replicates, and the only way in which durable state changes.
//
// It is deterministic: it holds whole records and keys, from which adjacency and the indexes of labels follow, and deltas of
// counts. Applied in timestamp order, the same change sets make the same store.
//
// Whoever builds one calls [ChangeSet.Normalize] before passing it on. The encoding is part of the format, and the
// members of a cluster may run different releases.
package changeset
