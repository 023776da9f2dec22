import type { Replies } from './connection.js'
import { codes, unanswered } from './error.js'
import type { ExecuteStreamResponse } from './generated/sett/v1/cypher_pb.js'
import { decodeRows, decodeSummary, type Row, type Summary } from './result.js'
import type { TimeValue } from './temporal.js'

interface Origin {
  mayCommit: boolean
  inTransaction: boolean
  observe(timestamp: TimeValue): void
}

/** A result that is still coming. Loop over it with `for await`, which throws if it is not whole, or else close it. */
export class RowStream<R = Row> implements AsyncIterable<R> {
  readonly #replies: Replies<ExecuteStreamResponse>
  readonly #origin: Origin
  #columns?: string[]
  #summary?: Summary
  #batches: R[][] = []
  #ended = false
  #error?: Error
  /** The read that is under way. Its transaction reads too, so the two share one. */
  #reading?: Promise<void>

  /** @internal */
  constructor(replies: Replies<ExecuteStreamResponse>, origin: Origin) {
    this.#replies = replies
    this.#origin = origin
  }

  /** @internal */
  static async open<R>(replies: Replies<ExecuteStreamResponse>, origin: Origin): Promise<RowStream<R>> {
    const stream = new RowStream<R>(replies, origin)
    await stream.#receive()
    if (stream.#error) throw stream.#error
    return stream
  }

  get columns(): string[] {
    return this.#columns ?? []
  }

  /** What the statement did, once its last row has come. */
  get summary(): Summary | undefined {
    return this.#summary
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<R, void> {
    try {
      while (this.#batches.length || !this.#ended) {
        if (this.#batches.length) for (const row of this.#batches.shift()!) yield row
        else await this.#receive()
      }
      if (this.#error) throw this.#error
    } finally {
      await this.close()
    }
  }

  /** Drops the unread rows. It cancels a statement that runs by itself, and waits for one in a transaction. */
  async close(): Promise<void> {
    for (this.#batches = []; this.#origin.inTransaction && !this.#ended; this.#batches = []) await this.#receive()
    this.end()
  }

  /** @internal Reads to the end, and keeps the rows. */
  async settle(): Promise<void> {
    while (!this.#ended) await this.#receive()
    if (this.#error) throw this.#error
  }

  /** @internal */
  end(error?: Error): void {
    if (this.#ended) return
    this.#ended = true
    this.#error = error
    this.#replies.cancel()
  }

  #receive(): Promise<void> {
    return (this.#reading ??= this.#replies.next()
      .then((m) => this.#take(m))
      .catch((error: Error) => this.end(error))
      .finally(() => (this.#reading = undefined)))
  }

  #take(m?: ExecuteStreamResponse): void {
    if (!m) throw unanswered(codes.communication, 'the result ended before its summary', this.#origin.mayCommit)
    this.#batches.push(decodeRows((this.#columns ??= m.columns), m.rows))
    if (!m.summary) return
    this.#summary = decodeSummary(m.summary)
    this.#origin.observe(this.#summary.timestamp)
    this.end()
  }
}
