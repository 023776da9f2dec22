// Package blobs serves clients' requests for blobs. Package storage/blob keeps them.
//
// It checks what a client sends, the content type and the id, gives each request the transaction that it needs, and turns
// the stored pieces of a blob into a reader that can seek. Content of any size passes through in bounded memory.
//
// The caller checks the client's rights, and checks them again when [Put] asks, since an upload can take long.
// In a cluster it calls Put and [Delete] on the leader.
package blobs
