// Package batch commits the batches of CALL { } IN TRANSACTIONS.
//
// Where nothing waits for a batch's commit, the next batch runs while that is being written. It then does
// not see the one before, so its work stands only if validation shows that this made no difference.
// Otherwise it runs again, and so does one that fails or writes nothing. Commits keep their order.
//
// The caller gives a [Transactor] to the executor, and calls [Transactor.Settle] when that returns, with or without an
// error, since a commit may still be under way. It reports a failure through [Transactor.Failure], so that the client does
// not run the committed batches again.
package batch
