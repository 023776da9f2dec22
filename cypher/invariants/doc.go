// Package invariants holds what the build tag "invariants" turns on. The tests are built with that tag, and the
// released binaries without it. It is not part of the supported API. It is in cypher because every layer may import that.
//
// An assertion that is too costly for production stands behind Enabled, which is a constant, so that the compiler drops it:
//
//	if invariants.Enabled && !slices.IsSorted(ids) {
//		invariants.Violated("the ids are not sorted: %v", ids)
//	}
//
// A threshold, batch size or cache size that changes speed and never an answer goes through Size. Small tests do
// not reach the code behind such a size, unless they call Shrink first:
//
//	func batchRows() int { return invariants.Size("exec.batchRows", 1, 1024) }
package invariants
