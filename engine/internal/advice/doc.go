// Package advice connects the advisor to a running database. docs/advisor.md is the user's manual.
//
// Package advisor is a pure function of a query, a plan and statistics. The [Adviser] gives it those from a transaction,
// feeds its record of the workload with each run of a statement, and offers the results as the db.advisor procedures. The
// workload is in memory and belongs to one node. The ids of dismissed suggestions are keys of storage.AdviceSpace.
//
// The caller records a statement only after it has been planned, and checks the caller's rights before a procedure runs.
package advice
