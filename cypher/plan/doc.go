// Package plan turns a checked query into a logical plan: a plain tree that says what to do, apart
// from the code in package exec that does it. It is not part of the supported API.
//
// [Build] is a pure function of the query, a schema and statistics. It changes none of them, so the
// advisor can plan one query again and again against indexes that do not exist.
//
// A plan is a chain of [Node]s. Rows flow from an [Argument], which is one empty row, up through each
// node's operator; even a scan has an input, and runs once for each of its rows. Some operators hold
// further plans, whose Argument is the row at hand.
//
// Clauses are planned in the order written. The choices are all inside MATCH:
//
//  1. querygraph.go flattens the patterns of adjacent MATCH clauses into nodes, connections and predicates.
//  2. search.go grows partial plans by one move at a time (start at a node, follow a connection, join
//     two partial plans), and keeps the cheapest for each set of things solved.
//  3. goal.go tries to start from an index that also serves the ORDER BY and LIMIT ahead.
//
// Last, eager.go puts a barrier wherever streaming would let a write be seen by an earlier read.
package plan
