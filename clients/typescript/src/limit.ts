import { codes, SettError } from './error.js'
import type { CallOptions } from './options.js'

/** When a call must end: at its own deadline or signal, or at those of its transaction. */
export class Limit {
  readonly end: number
  readonly signals: AbortSignal[]

  constructor({ timeoutMs = Infinity, signal }: CallOptions, within?: Limit) {
    this.end = Math.min(performance.now() + timeoutMs, within?.end ?? Infinity)
    this.signals = [...(signal ? [signal] : []), ...(within?.signals ?? [])]
  }

  /** Returns the milliseconds that are left, and throws if there are none. */
  left(): number {
    const left = this.end - performance.now()
    if (this.signals.some((signal) => signal.aborted)) throw new SettError(codes.terminated, 'the call was aborted before it was sent')
    if (!(left > 0)) throw new SettError(codes.timedOut, 'the timeout ran out before the request was sent')
    return left
  }

  /** Calls back at an abort, until the function that it returns is called. */
  watch(aborted: () => void): () => void {
    for (const signal of this.signals) signal.addEventListener('abort', aborted)
    return () => this.signals.forEach((signal) => signal.removeEventListener('abort', aborted))
  }
}
