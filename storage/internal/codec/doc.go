// Package codec holds the byte forms that all stored data is built from: varints, numbers that sort as bytes,
// lists of tokens, and property values. The packages of records, adjacency and change sets combine them.
//
// Encoding is by functions that append to a slice. Decoding is by a [Decoder], which never panics on
// malformed bytes and has no error to check after each step. The caller's duties are to ask it at the end whether
// all went well, and never to change bytes that were decoded, because strings share them.
//
// These forms are part of the storage format: testdata/values.txt in package storage pins them.
package codec
