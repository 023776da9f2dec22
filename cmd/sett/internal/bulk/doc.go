// Package bulk turns files into the rows of an import, and an export into files. docs/import.md is its manual.
//
// An import has four goroutines. One splits a file into records. One converts their cells, looks up the
// ends of relationships, and packs the rows by column. One sends. The caller's own reads the server's replies.
//
// The server never sees a file's ids. Nodes are numbered in the order they are sent, the client maps ids to those
// numbers, and the server numbers to nodes. Nor does it see lines: it refuses a row by its number, and the
// journal says where that came from.
//
// To resume, the client reads its files again from the start, sending nothing until it has passed the rows that
// are committed. That rebuilds the map of ids and the file of rejects. A digest of those rows, which the server
// keeps with each commit, shows that they have not changed.
package bulk
