// Package storetx gives the engine its unit of work: one transaction of the store, under the schema that it sees.
//
// Everything that reads or writes the graph does so in a [Tx]: a statement that commits by itself, a batch, a part of
// an import, a trigger. The public engine.Tx is something else. It is a client's handle, with an id, an owner and an idle
// timer, on a Tx that stays open between requests, perhaps on another node.
//
// [Manager.Transact] is how work that must not fail on a conflict commits. It runs the work again, at last alone.
//
// The caller ends each Tx that it begins, uses it from one goroutine at a time, and gives Transact a body that is
// safe to run several times.
package storetx
