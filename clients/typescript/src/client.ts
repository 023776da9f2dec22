import { setTimeout } from 'node:timers/promises'
import { type BlobContent, type BlobInfo, blobs, decodeBlob, download, type DownloadOptions, uploadRequests } from './blobs.js'
import { Connection } from './connection.js'
import { SettError } from './error.js'
import { Limit } from './limit.js'
import type { CallOptions, ClientOptions, QueryOptions } from './options.js'
import { decodeExplanation, type Explanation, type Result, type Row, type Suggestion } from './result.js'
import { cypher, Session, statement, timed } from './session.js'
import type { RowStream } from './stream.js'
import type { TimeValue } from './temporal.js'
import { Transaction } from './transaction.js'
import type { Parameters } from './value.js'

const firstPauseMs = 10
const longestPauseMs = 1000

/** A connection to a database, made at the first call and again whenever it has to be. */
export class Client {
  readonly #connection: Connection
  readonly #session: Session
  readonly #retryForMs: number

  /** @param address The HOST:PORT of a server's gRPC door. */
  constructor(address = '127.0.0.1:7080', options: ClientOptions = {}) {
    this.#connection = new Connection(address, options)
    this.#session = new Session(this.#connection)
    this.#retryForMs = options.retryForMs ?? 30_000
  }

  close(): void {
    this.#connection.close()
  }

  /** The latest timestamp that the client has seen. Give it to another client as `after`. */
  get bookmark(): TimeValue | undefined {
    return this.#session.bookmark
  }

  /** Runs a statement that commits by itself, and gives its whole result. */
  async execute<R = Row>(query: string, parameters: Parameters = {}, options: QueryOptions = {}): Promise<Result<R>> {
    return this.#session.execute(...this.#alone(query, parameters, options))
  }

  /** Is `execute` with rows as they come, and no limit on their number. */
  async stream<R = Row>(query: string, parameters: Parameters = {}, options: QueryOptions = {}): Promise<RowStream<R>> {
    return this.#session.stream(...this.#alone(query, parameters, options))
  }

  /** Plans a statement and advises on it. It runs nothing. */
  async explain(query: string, parameters: Parameters = {}, options: QueryOptions = {}): Promise<Explanation> {
    const [request, { limit }] = this.#alone(query, parameters, options)
    return decodeExplanation(await this.#connection.unary(cypher.explain, timed(request, { limit }), { limit }))
  }

  /** Gives only the advice of `explain`. */
  async suggest(query: string, parameters: Parameters = {}, options: QueryOptions = {}): Promise<Suggestion[]> {
    return (await this.explain(query, parameters, options)).suggestions
  }

  /**
   * Runs `work` in a transaction, commits, and gives what it gave. After a transient error it runs `work` again in
   * a new one, so `work` must have no other effect.
   */
  async transact<T>(work: (tx: Transaction) => Promise<T>, options: QueryOptions = {}): Promise<T> {
    const limit = new Limit(options)
    const end = Math.min(performance.now() + this.#retryForMs, limit.end)
    for (let longest = firstPauseMs; ; longest = Math.min(2 * longest, longestPauseMs)) {
      const pause = Math.random() * longest
      let tx: Transaction | undefined
      try {
        tx = await this.#begin(limit, options)
        const outcome = await work(tx)
        await tx.commit()
        return outcome
      } catch (error) {
        await tx?.rollback()
        if (!(error instanceof SettError && error.transient) || performance.now() + pause >= end) throw error
      }
      // After an abort, the next attempt throws.
      await setTimeout(pause, undefined, { signal: options.signal }).catch(() => {})
    }
  }

  /** Opens a transaction that the caller ends, and that nothing runs again. Prefer `transact`. */
  begin(options: QueryOptions = {}): Promise<Transaction> {
    return this.#begin(new Limit(options), options)
  }

  /** Stores bytes, whole or not at all. Doing it again does no harm. */
  async uploadBlob(content: BlobContent, options: CallOptions & { contentType?: string } = {}): Promise<BlobInfo> {
    const requests = uploadRequests(content, options.contentType)
    return decodeBlob((await this.#connection.upload(blobs.uploadBlob, requests, { limit: new Limit(options) })).blob!)
  }

  /** Yields a blob in pieces. A whole one is checked against its id at the end. */
  downloadBlob(id: string, options: DownloadOptions = {}): AsyncIterable<Uint8Array> {
    return download(this.#connection, id, options)
  }

  async describeBlob(id: string, options: CallOptions = {}): Promise<BlobInfo> {
    return decodeBlob((await this.#connection.unary(blobs.getBlobMetadata, { id }, { limit: new Limit(options) })).blob!)
  }

  /** Fails while a property refers to the blob. */
  async deleteBlob(id: string, options: CallOptions = {}): Promise<void> {
    await this.#connection.unary(blobs.deleteBlob, { id }, { limit: new Limit(options), mayCommit: true })
  }

  #alone(query: string, parameters: Parameters, options: QueryOptions) {
    const request = { ...statement(query, parameters), ...this.#session.view(options) }
    return [request, { limit: new Limit(options), mayCommit: !request.readOnly }] as const
  }

  async #begin(limit: Limit, options: QueryOptions): Promise<Transaction> {
    const view = this.#session.view(options)
    const { transactionId } = await this.#connection.unary(cypher.begin, view, { limit })
    return new Transaction(this.#session, transactionId, limit, view.readOnly)
  }
}
