// Package graph declares the interfaces through which the language reads and writes a graph. The
// storage, index and schema layers implement them. It is not part of the supported API.
//
// A [Graph] is one transaction: a snapshot together with that transaction's own writes, which every
// method sees at once. One goroutine uses it at a time.
//
// Slices that a method returns are shared with caches. The caller must not change them, and the
// implementation never does either, so they stay valid and constant while the caller holds them,
// whatever is written meanwhile.
//
// A [Cursor] lists what matched when it was opened. It may or may not list what the transaction
// writes while it is open; the planner never lets a query depend on that.
package graph
