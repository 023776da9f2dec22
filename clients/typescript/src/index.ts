/**
 * The client for the Sett graph database, for Node.js.
 *
 * One {@link Client} serves a whole program, and each of its calls sees what its earlier calls committed.
 *
 * `transact` runs its function again after a transient error, such as a conflict, so that function must have no
 * effect outside its transaction. Nothing else is ever run again. If the reply to a commit is lost, the error has
 * `outcomeUnknown`, and only the caller can find out whether it happened.
 *
 * @packageDocumentation
 */

export type { BlobContent, BlobInfo, DownloadOptions } from './blobs.js'
export { Client } from './client.js'
export { EncryptedField } from './encrypted.js'
export { type Position, SettError } from './error.js'
export type { CallOptions, ClientOptions, QueryOptions } from './options.js'
export type { Explanation, Notification, Plan, Result, Row, Stats, Suggestion, Summary } from './result.js'
export type { RowStream } from './stream.js'
export { Duration, type TimeKind, TimeValue } from './temporal.js'
export type { Transaction } from './transaction.js'
export { float, type Float, Node, type Parameters, Path, Point, type Properties, Relationship, type Value } from './value.js'
