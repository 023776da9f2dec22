// Package scan visits all the entities of a label or relationship type, as a change of the schema and a check of the
// database must. [Each] is the loop, [Violations] collects the first few entities that are wrong and then ends it, and
// [Canceller] lets any long loop notice the end of its context.
//
// # The caller's duties
//
// Remember that a writer's scan is a read of the whole target, which conflicts with every other writer of it. Pass
// the error of a scan that collects violations to [Violations.Report] or [Failure].
package scan
