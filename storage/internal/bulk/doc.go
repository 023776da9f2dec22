// Package bulk creates any number of nodes and relationships in bounded memory, by writing their segments directly.
//
// A [Writer] reserves ids a whole segment at a time, so nothing else writes those segments, and builds each as it fills. It
// sorts the ends of the relationships on disk, and [Writer.Seal] makes pages of them. All parts go ahead through a provisional
// space, in small commits. Nothing leads to them until one last commit brings the headers, the members of labels and types and the
// counts. That commit is small, so the load is all or nothing at any size, and other writers never wait for it.
//
// Edges at nodes that were stored before join those nodes' segments: as a delta if they are few beside what is there, and
// otherwise through a new base.
//
// The caller's duties are to keep others from making new bases, from before Seal until that commit has ended, if
// [Writer.LinksStored]; to commit in a transaction that has read the nodes which [Writer.Changes] asks about; and to sweep
// what [Leftovers] names if the space is given up.
package bulk
