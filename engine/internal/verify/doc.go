// Package verify measures a piece of advice, for EXPLAIN SUGGEST VERIFY.
//
// The advisor's costs are estimates. [Verifier.Compare] runs the query twice on one snapshot, as it is and with the
// advice taken, and reports the work, the time and whether the rows were the same. Each run has a transaction of its own,
// which is rolled back, so an index that the advice creates is never seen by anyone else. Advice that the data refuses, such as
// a constraint that does not hold, is a finding and not an error.
//
// The caller checks that its client may change the schema, and that the query runs in a single transaction at the present time.
package verify
