// Package changelog lists the entities that each commit changed, for indexes that follow the graph from outside.
//
// The log is written in the same batch as the commit, but only while there is a [Consumer], and is trimmed once all consumers
// have passed. Consumers and the log are local to one store: they are derived from change sets, and are in no change set or backup.
//
// The log holds every commit after its floor, which is never above a consumer's saved position. Consumers come
// and go under the store's write lock, and so between commits.
package changelog
