// Package stats tells the planner and the advisor how large the graph is, and what its properties are like.
//
// Counts of labels and types come from the store, which keeps them exact. What a property is like comes from a sample of
// its entities, which the [Sampler] of a database keeps until their number has about doubled or halved. A [View] puts the
// two together for one transaction, and notes each count that it gives. Those are the [Assumptions] of the plan that was
// made from it, and the plan is good for as long as they hold.
//
// The planner's interface has no errors, so the caller checks [View.Err] before it trusts what was made from a view.
package stats
