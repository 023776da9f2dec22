// Package vector provides the vector indexes hnsw, flat and coder. It is not part of the supported API.
//
// All three keep points in paged arrays without pointers, addressed by slot. A point is a distinct vector, and lists the
// entities that own it. So a thousand entities at one place are one point, and cannot crowd the links of a graph.
//
// A point is held as a code of 4 or 8 bits for each dimension (see package code), unless it is short or the index asks
// for floats. The vector itself is then only in the store. A code knows its own error, so a search has a least likely
// distance for each point. It takes the points in that order and reads their vectors through
// [indexes.NearestQuery.Stored], until the next cannot be among the nearest.
//
// The providers differ in the graph that proposes candidates: hnsw has Malkov and Yashunin's
// hierarchical navigable small world, coder has that of github.com/coder/hnsw, and flat has none.
// A search walks the graph with a beam, applies the filter and ranks the beam by full-precision distance.
// If the filter or deletions leave too little of the beam, or the codes are too coarse for it, it walks again with a
// wider one, and once that would cost as much as a scan, it scans. So it always returns as many as were asked for.
//
// One goroutine changes an index, and spreads the linking over the processors. Searches take no lock. The rows of what
// is removed are used again only after the searches that could reach them have ended; see tidy.go.
//
// Under the cosine metric points are scaled to unit length, where Euclidean distance gives the same
// order and keeps its precision between vectors that are nearly parallel.
package vector
