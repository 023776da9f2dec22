import type { Call, Connection } from './connection.js'
import { codes, SettError } from './error.js'
import { Limit } from './limit.js'
import type { CallOptions } from './options.js'
import { decodeTimestamp, type Result, type Row } from './result.js'
import { cypher, type Request, type Session, statement } from './session.js'
import type { RowStream } from './stream.js'
import type { TimeValue } from './temporal.js'
import type { Parameters } from './value.js'

// If a rollback takes longer, the server's idle timeout does the job.
const rollbackMs = 5000

/**
 * An open transaction. Its statements run in the order of the calls. Once one has failed, all that follow and the
 * commit fail with the same error, so that half of the work is never committed.
 */
export class Transaction {
  readonly #session: Session
  readonly #node: Connection
  readonly #transactionId: string
  readonly #limit: Limit
  readonly #readOnly: boolean
  /** The last step. Each waits for the one before, and so inherits its failure. */
  #last: Promise<unknown> = Promise.resolve()
  #stream?: RowStream<unknown>
  #ended = false

  /** @internal */
  constructor(session: Session, node: Connection, transactionId: string, limit: Limit, readOnly: boolean) {
    this.#session = session
    this.#node = node
    this.#transactionId = transactionId
    this.#limit = limit
    this.#readOnly = readOnly
  }

  execute<R = Row>(query: string, parameters: Parameters = {}, options: CallOptions = {}): Promise<Result<R>> {
    return this.#run(query, parameters, options, (request, call) => this.#session.execute<R>(request, call))
  }

  /** Rows that are unread at the transaction's next call are kept in memory. */
  stream<R = Row>(query: string, parameters: Parameters = {}, options: CallOptions = {}): Promise<RowStream<R>> {
    return this.#run(query, parameters, options, async (request, call) => (this.#stream = await this.#session.stream<R>(request, call)))
  }

  /** Gives the timestamp of the commit, which is then on disk. */
  commit(): Promise<TimeValue> {
    return this.#step(async () => {
      this.#limit.left()
      this.#ended = true
      const call = { limit: this.#limit, mayCommit: !this.#readOnly, pinned: this.#node }
      const reply = await this.#session.nodes.call(call, (node) => node.unary(cypher.commit, { transactionId: this.#transactionId }, call))
      return this.#session.observe(decodeTimestamp(reply.timestamp!))
    }).finally(() => this.rollback())
  }

  /** Discards the transaction unless it has ended. It cannot fail: what is never committed has no effect. */
  async rollback(): Promise<void> {
    if (this.#ended) return
    this.#ended = true
    this.#stream?.end(new SettError(codes.terminated, 'the transaction was rolled back'))
    const call = { limit: new Limit({ timeoutMs: rollbackMs }) }
    await this.#node.unary(cypher.rollback, { transactionId: this.#transactionId }, call).catch(() => {})
  }

  #run<T>(query: string, parameters: Parameters, options: CallOptions, send: (request: Request, call: Call) => Promise<T>): Promise<T> {
    try {
      const request = { ...statement(query, parameters), transactionId: this.#transactionId }
      const limit = new Limit(options, this.#limit)
      return this.#step(() => send(request, { limit, pinned: this.#node }))
    } catch (error) {
      return this.#step(() => { throw error })
    }
  }

  #step<T>(action: () => Promise<T>): Promise<T> {
    const step = this.#last.then(async () => {
      await this.#stream?.settle()
      if (this.#ended) throw new SettError(codes.ended, 'the transaction has ended. Begin another')
      return action()
    })
    this.#last = step
    return step
  }
}
