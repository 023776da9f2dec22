// Package wire converts between the database's values and errors and the messages of package settv1.
// Servers and clients share it, so it imports nothing that stores or runs anything. It is not part of the
// supported API.
//
// A value survives [Encode] and [Decode] exactly. Decode trusts nothing in a message: a field out of its
// range is an error, and is never wrapped or rounded into another value.
//
// The table in codes.go is the only place that gives a status code its gRPC and HTTP codes.
package wire
