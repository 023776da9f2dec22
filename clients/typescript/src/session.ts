// Sends statements, by themselves or in a transaction, and keeps the bookmark.

import { encodeParameters, text } from './codec.js'
import type { Call } from './connection.js'
import { CypherService } from './generated/sett/v1/cypher_pb.js'
import type { Nodes } from './nodes.js'
import type { QueryOptions } from './options.js'
import { decodeResult, type Result } from './result.js'
import { RowStream } from './stream.js'
import { divide, second, TimeValue } from './temporal.js'
import type { Parameters } from './value.js'

export const cypher = CypherService.method

/** Copies the parameters, so that a later change to them is not sent. */
export function statement(query: string, parameters: Parameters) {
  return { query: text(query), parameters: encodeParameters(parameters) }
}

export type Request = ReturnType<typeof statement> & Partial<ReturnType<Session['view']>> & { transactionId?: string }

export function timed(request: Request, { limit }: Call) {
  const left = limit.left()
  return { ...request, timeoutMs: Number.isFinite(left) ? BigInt(Math.ceil(left)) : 0n }
}

export class Session {
  bookmark?: TimeValue

  constructor(readonly nodes: Nodes) {}

  observe(timestamp: TimeValue): TimeValue {
    if (!this.bookmark || timestamp.nanoseconds > this.bookmark.nanoseconds) this.bookmark = timestamp
    return timestamp
  }

  /** What a statement or a transaction may do, and must see. */
  view({ readOnly = false, local = false, after }: QueryOptions) {
    const wish = typeof after === 'string' ? TimeValue.parse(after) : after
    if (wish && wish.kind !== 'datetime') throw new TypeError('after must be a datetime. Pass a bookmark or a timestamp as it is')
    const latest = !wish || (this.bookmark && this.bookmark.nanoseconds > wish.nanoseconds) ? this.bookmark : wish
    const [seconds, nanos] = divide(latest?.nanoseconds ?? 0n, second)
    return { readOnly: readOnly || local, local, after: latest && { seconds, nanos: Number(nanos) } }
  }

  async execute<R>(request: Request, call: Call): Promise<Result<R>> {
    const result = decodeResult<R>(await this.nodes.call(call, (node) => node.unary(cypher.execute, timed(request, call), call)))
    this.observe(result.timestamp)
    return result
  }

  async stream<R>(request: Request, call: Call): Promise<RowStream<R>> {
    const origin = { mayCommit: !!call.mayCommit, inTransaction: !!request.transactionId, observe: (t: TimeValue) => this.observe(t) }
    return this.nodes.call(call, async (node) => RowStream.open<R>(await node.stream(cypher.executeStream, timed(request, call), call), origin))
  }
}
