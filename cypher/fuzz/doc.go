// Package fuzz generates graphs, indexes and queries from a seed, for tests that run one query in two
// ways and expect one answer. It is not part of the supported API.
//
// Every query is well typed and has exactly one right answer, whatever order an engine finds rows in:
//
//   - SKIP and LIMIT follow only an ORDER BY that is total. Nodes and relationships sort by their
//     property id, which is unique.
//   - A list in no set order, such as collect() gives, is only counted, searched, unwound or returned.
//   - Of paths that tie for shortest, only the ends and the length are kept.
//   - What an update writes to an entity depends on that entity alone.
//
// What is left open is recorded in the [Query], and [Query.Canonical] turns rows into text that is equal
// exactly when both answers are right. Only [Generator.Call] makes queries that may fail.
//
// The package runs nothing. A caller loads [Generator.Graph], runs queries on it, and hands one that
// shows a fault to [Query.Shrink].
//
// The tests of this package are such callers. They run each seed twice: with the usual thresholds, batch sizes
// and caches, and with ones that the seed shrinks, so that a small graph reaches the code behind them. A failure
// prints the command that repeats it. The plan with optimizer=off is the usual reference, but it shares the
// executor's batches, sets, tables and trails, so those are compared with a model of the graph and with known
// answers. With the flag -mutants, TestMutants plants a fault in each shortcut and requires a test to fail.
package fuzz
