// A client's addresses, and the way from one to the next.

import { setTimeout } from 'node:timers/promises'
import { type Call, Connection } from './connection.js'
import { codes, SettError } from './error.js'
import type { Limit } from './limit.js'
import type { ClientOptions } from './options.js'

const firstPauseMs = 10
const longestPauseMs = 1000

/** After these a call is sure to have done nothing, and another node could do better. */
const notDone = [codes.communication, codes.noLeader]
/** After these the fault may be the node's. */
const suspect = [...notDone, codes.unavailable, codes.outcomeUnknown, codes.timedOut]

export class Nodes {
  readonly #all: Connection[]
  readonly #retryForMs: number
  #present = 0

  constructor(addresses: string, options: ClientOptions) {
    this.#all = addresses.split(',').map((address) => new Connection(address.trim(), options))
    this.#retryForMs = options.retryForMs ?? 30_000
  }

  close(): void {
    for (const node of this.#all) node.close()
  }

  /** Makes a call on the node that it is pinned to, or else on the present one, and if need be on those that follow. */
  call<T>({ limit, pinned }: Call, attempt: (node: Connection) => Promise<T>): Promise<T> {
    const elsewhere = (error: SettError) => !pinned && this.#all.length > 1 && notDone.includes(error.code)
    return this.repeat(limit, elsewhere, async () => {
      const node = pinned ?? this.#all[this.#present]!
      try {
        return await attempt(node)
      } catch (error) {
        if (error instanceof SettError && suspect.includes(error.code) && this.#all[this.#present] === node) {
          this.#present = (this.#present + 1) % this.#all.length
        }
        throw error
      }
    })
  }

  /** Finds a node that answers, for a transfer that cannot start again. */
  reach(limit: Limit): Promise<Connection> {
    return this.call({ limit }, async (node) => {
      if (this.#all.length > 1) await node.connect(limit)
      return node
    })
  }

  /** Makes attempts for as long as their errors allow and there is time, with random pauses that grow. */
  async repeat<T>(limit: Limit, again: (error: SettError) => boolean, attempt: () => Promise<T>): Promise<T> {
    const end = Math.min(performance.now() + this.#retryForMs, limit.end)
    for (let longest = firstPauseMs; ; longest = Math.min(2 * longest, longestPauseMs)) {
      const pause = Math.random() * longest
      try {
        return await attempt()
      } catch (error) {
        if (!(error instanceof SettError && again(error)) || performance.now() + pause >= end) throw error
      }
      // After an abort, the next attempt throws.
      await setTimeout(pause, undefined, { signal: limit.signals[0] }).catch(() => {})
    }
  }
}
