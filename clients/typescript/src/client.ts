import { type BlobContent, type BlobInfo, blobs, decodeBlob, download, type DownloadOptions, uploadRequests } from './blobs.js'
import { Limit } from './limit.js'
import { Nodes } from './nodes.js'
import type { CallOptions, ClientOptions, QueryOptions } from './options.js'
import { decodeExplanation, type Explanation, type Result, type Row, type Suggestion } from './result.js'
import { cypher, Session, statement, timed } from './session.js'
import type { RowStream } from './stream.js'
import type { TimeValue } from './temporal.js'
import { Transaction } from './transaction.js'
import type { Parameters } from './value.js'

/** A connection to a database, made at the first call and again whenever it has to be. */
export class Client {
  readonly #nodes: Nodes
  readonly #session: Session

  /**
   * @param address The HOST:PORT of a server's gRPC door, or those of a cluster's nodes with commas between. A call
   * that is sure to have done nothing, because its node is down or has no leader, then goes to the next.
   */
  constructor(address = '127.0.0.1:7080', options: ClientOptions = {}) {
    this.#nodes = new Nodes(address, options)
    this.#session = new Session(this.#nodes)
  }

  close(): void {
    this.#nodes.close()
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
    return decodeExplanation(await this.#nodes.call({ limit }, (node) => node.unary(cypher.explain, timed(request, { limit }), { limit })))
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
    return this.#nodes.repeat(limit, (error) => error.transient, async () => {
      const tx = await this.#begin(limit, options)
      try {
        const outcome = await work(tx)
        await tx.commit()
        return outcome
      } finally {
        await tx.rollback()
      }
    })
  }

  /** Opens a transaction that the caller ends, and that nothing runs again. Prefer `transact`. */
  begin(options: QueryOptions = {}): Promise<Transaction> {
    return this.#begin(new Limit(options), options)
  }

  /** Stores bytes, whole or not at all. Doing it again does no harm. */
  async uploadBlob(content: BlobContent, options: CallOptions & { contentType?: string } = {}): Promise<BlobInfo> {
    const requests = uploadRequests(content, options.contentType)
    const limit = new Limit(options)
    const call = { limit, pinned: await this.#nodes.reach(limit) }
    return decodeBlob((await this.#nodes.call(call, (node) => node.upload(blobs.uploadBlob, requests, call))).blob!)
  }

  /** Yields a blob in pieces. A whole one is checked against its id at the end. */
  downloadBlob(id: string, options: DownloadOptions = {}): AsyncIterable<Uint8Array> {
    return download(this.#nodes, id, options)
  }

  async describeBlob(id: string, options: CallOptions = {}): Promise<BlobInfo> {
    const call = { limit: new Limit(options) }
    return decodeBlob((await this.#nodes.call(call, (node) => node.unary(blobs.getBlobMetadata, { id }, call))).blob!)
  }

  /** Fails while a property refers to the blob. */
  async deleteBlob(id: string, options: CallOptions = {}): Promise<void> {
    const call = { limit: new Limit(options), mayCommit: true }
    await this.#nodes.call(call, (node) => node.unary(blobs.deleteBlob, { id }, call))
  }

  #alone(query: string, parameters: Parameters, options: QueryOptions) {
    const request = { ...statement(query, parameters), ...this.#session.view(options) }
    return [request, { limit: new Limit(options), mayCommit: !request.readOnly }] as const
  }

  async #begin(limit: Limit, options: QueryOptions): Promise<Transaction> {
    const view = this.#session.view(options)
    return this.#nodes.call({ limit }, async (node) => {
      const { transactionId } = await node.unary(cypher.begin, view, { limit })
      return new Transaction(this.#session, node, transactionId, limit, view.readOnly)
    })
  }
}
