import type { TimeValue } from './temporal.js'

export interface ClientOptions {
  /** A user of the database, or a bearer token. A function is asked at each request, so it can renew the token. */
  auth?: { user: string; password: string } | { token: string | (() => string | Promise<string>) }
  /** `true` trusts Node's authorities. Otherwise the content of PEM files: `cert` and `key` are for mutual TLS. */
  tls?: boolean | { ca?: string | Uint8Array; cert?: string | Uint8Array; key?: string | Uint8Array }
  /** How long `transact` goes on starting new attempts, and any call goes on trying other addresses. The default is 30 seconds. */
  retryForMs?: number
}

export interface CallOptions {
  /** For the whole call, which for `transact` is all its attempts. */
  timeoutMs?: number
  /** Cancels the call. If that may commit, its outcome is then unknown. */
  signal?: AbortSignal
}

export interface QueryOptions extends CallOptions {
  /** Has the server refuse writes. The client then knows that a call which broke off has committed nothing. */
  readOnly?: boolean
  /** Is `readOnly`, and lets a node of a cluster answer from what it has, which includes all that this client has seen. */
  local?: boolean
  /** A timestamp whose commit the call must see, such as another client's bookmark, or that as a string. */
  after?: TimeValue | string
}
