// Package record holds one node or relationship as a row: in a transaction that writes it, in a change set, and in a
// segment's deltas until a merge moves it into columns.
//
// A [Record] is one version of an entity: its labels, or its type and ends, and its properties. A [Row] is the same with
// the values left in their stored form. A large property is stored apart, under keys of its own, and is read only when it
// is asked for. A null stands in its place, in a row and in a column alike.
//
// A record never changes once it is shared. A write makes a new one, as [Record.WithProperty] does.
package record
