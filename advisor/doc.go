// Package advisor finds what would make a query faster or safer. It is not part of the supported
// API; EXPLAIN SUGGEST and package engine offer its results.
//
// Each detector has a file, and reads the logical plan. None trusts a shape alone. An index is
// suggested only if the planner, given a schema in which that index exists, chooses it (whatif.go).
// A rewrite is made on a fresh syntax tree, printed, and planned again (rewrite.go), so what is
// suggested is known to parse and run, and comes with its cost.
package advisor
