// Package kvtest is for tests of, and above, the key-value store.
//
// [Run] is the conformance suite, which every implementation of kv.Store must pass. [Memory] is the plainest implementation
// that does: the suite compares others with it, and a test that needs no files can run on it. [Faulty] stands in front of
// any store and fails the calls that a test chooses.
package kvtest
