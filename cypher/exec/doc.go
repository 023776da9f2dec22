// Package exec runs logical plans. It is not part of the supported API.
//
// [Compile] turns a plan into a [Program] once: each expression becomes a closure, each variable a
// slot of one frame, and each name a token. A Program is safe for concurrent use. Each run takes a
// set of operators, with their buffers, from the Program's pool.
//
// Operators push rows to the next in batches. A batch is factorised: it has columns only for what
// varies within it, which is the last thing bound, and every other variable is read from the frame.
// So Expand hands on a stretch of a cached adjacency list as it is, without copying it or anything
// bound before, and a consumer such as count(*) or a label test takes it in one tight loop. An
// operator that works row by row binds each row into the frame and pushes a batch of one.
//
// Each variable has its own slot and one operator that binds it, so an operator finds the frame as it
// left it when a push returns. The few that write another's slots say how they put them back.
//
// A shortcut is code that does less work than the plan spells out, and gives the same answer. A new one takes its
// thresholds from sizes.go, so that tests can shrink them, and gets a mutant in cypher/fuzz, which shows that they
// would notice a fault in it. An operator charges what it keeps to a reservation and releases that when it ends,
// also after an error; assert.go checks this, and the other things that operators rely on.
package exec
