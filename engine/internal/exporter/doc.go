// Package exporter reads a whole graph out of one snapshot, in the order in which an import can take it back.
//
// [Export] goes over the graph twice. The first pass counts the entities and the kinds of each property's values, since a file
// format needs its columns before its rows. The second hands over the nodes, then the past versions of temporal nodes, and
// then the relationships. Its memory does not grow with their number.
//
// The caller checks the client's rights, begins a transaction that only reads, and ends it afterwards.
package exporter
