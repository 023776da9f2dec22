// Package vector provides the vector indexes hnsw, flat and coder. It is not part of the supported API.
//
// All three keep their vectors the same way, as points in flat arrays addressed by slot. A point is a
// distinct vector, and lists the entities that own it. So a thousand entities at one place are one
// point, and cannot crowd the links of a graph. A point whose last owner goes stays as a signpost;
// when such points are the majority, the index is built again beside the one in use.
//
// The providers differ in the graph that proposes candidates: hnsw has Malkov and Yashunin's
// hierarchical navigable small world, coder has that of github.com/coder/hnsw, and flat has none.
// A search walks the graph with a beam, ranks the beam by full-precision distance and applies the
// filter. If the filter or deletions leave too little of the beam it walks again with a wider one,
// and once that would cost as much as a scan, it scans. So it always returns as many as were asked for.
//
// Under the cosine metric points are scaled to unit length, where Euclidean distance gives the same
// order and keeps its precision between vectors that are nearly parallel.
package vector
