// Package backup writes one snapshot of a store as a stream, and reads such a stream back: into an empty store, which is a
// restore, or over the keys of a replica that has fallen behind.
//
// A backup is a first line that names its format, and then frames. A frame is the length of its payload in four bytes, the
// payload, and a checksum in four bytes that continues the previous frame's, so that no frame can be lost or moved
// unseen. The first payload is the head, the last is empty, and each of the others is keys with their values, ascending.
//
// Damage can show as late as the last byte, so the caller's duty is to use nothing that it has read until the end.
package backup
