// Package enforce holds writes to the types and existence constraints of a schema, and keeps the references that
// BLOB properties make to blobs. Uniqueness is left to the indexes.
//
// [Compile] turns a schema into [Rules], with tokens for names. A write through a [Tx] converts its values to their
// declared types at once, and goes on to package validtime. It refuses nothing yet, so a statement may pass through
// states that the schema forbids. [Tx.Finish] then checks the list of changes that storage keeps, and not the calls
// that made them, so it also sees what was written some other way.
//
// # The caller's duties
//
//   - Call [Tx.Finish] at the end of each statement, after the valid-time transaction has closed its versions and before it
//     is reset. Roll back, or return to a savepoint, if it fails.
//   - When a command changes the schema, call [Tx.SetRules], then [Tx.Conform] for each target whose rules are stricter,
//     and [Tx.RedeclareBlobs] before its statement ends.
package enforce
