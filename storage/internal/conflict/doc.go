// Package conflict makes writers serializable, by optimistic concurrency control.
//
// A writer notes what it reads of its snapshot in a [ReadSet]. At its commit it sums up what it wrote in a [Footprint],
// in the same terms. The [Validator] keeps the footprints of recent commits, and refuses a writer that has read anything
// which one of those after its snapshot changed. Ranges, labels and missing names count as read too, so there are no phantoms.
//
// The terms are coarse on purpose: two property keys can share a bit, and two keys a hash. That can cause a needless
// conflict, but never hides one.
//
// The caller's duties are to note every read, to call [ReadSet.Seal] before validation, and to validate and add commits
// one at a time, in the order in which they take effect.
package conflict
