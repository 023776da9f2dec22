import { Refusal } from './api'
import { h } from './dom'

/** failure shows an error, with its status code if the server gave one. */
export function failure(error: unknown): HTMLElement {
  return h('div.failure', { role: 'alert' },
    error instanceof Refusal && h('code', null, error.notice.code),
    h('p', null, error instanceof Error ? error.message : String(error)))
}
