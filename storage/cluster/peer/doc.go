// Package peer connects the nodes of a cluster. It is not part of the supported API.
//
// A node has one listener. Each connection opens with a handshake in which both ends prove that they are peers
// and the caller names a channel. After that it is a plain stream, or a [Conn] of messages that serves one call
// at a time and is kept in a [Pool] between calls. Closing the connection cancels the call.
package peer
