// Package record holds nodes and relationships as they are in memory and on disk.
//
// A [Record] is one version of an entity: its labels, or its type and ends, and its properties. It has three
// places on disk. Most often it has a key of its own. Small records that one commit creates side by side share a
// [Page]. A large property is stored apart from its record, in pieces, and is read only when it is asked for.
//
// A record never changes once it is shared. A write makes a new one, as [Record.WithProperty] does.
package record
