// Package batch writes a commit of any size to the key-value store, so that after a crash it is whole or absent.
//
// A commit that fits in one write of the store is that write, at its timestamp T. A larger one is:
//
//  1. the intent, at T-1;
//  2. the parts, at T-1, which no snapshot reads: the newest is below it, and one AS OF T-1 finds the
//     intent and steps back;
//  3. the last part, with the [Head] and the deletion of the intent, at T. This write decides.
//
// An intent that is there at a start belongs to a commit that was never acknowledged, and [Repair] undoes it.
//
// The caller's duties are to write one batch at a time, to keep commits hlc.Gap apart, to put no key twice with
// different values, and to write nothing more after a batch that [Batch.Started] has failed, until a Repair. Only a replica,
// whose commits are delivered again, may instead follow it with a retry that replaces all of it.
package batch
