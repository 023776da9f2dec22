// The advisor's cards. Verify measures a suggestion and changes nothing. Apply takes it.

import { type Query, records, run, type Suggestion } from './api'
import { empty, fill, h } from './dom'
import { failure } from './failure'
import { figure } from './format'
import { type Fields, numberOf, textOf } from './value'

/** Called once a suggestion's DDL, if it has any, has run. */
type Applied = (suggestion: Suggestion) => Promise<void>

export class Advice {
  readonly #cards = h('div.cards')
  readonly #count = h('span.count')
  readonly element = h('aside.advice.panel', { ariaLabel: 'Advisor' }, h('h2', null, 'Advisor', this.#count), this.#cards)

  constructor() {
    this.clear()
  }

  clear(): void {
    fill(this.#count)
    fill(this.#cards, empty('No advice yet', 'Run or explain a query to see how it could be faster.'))
  }

  /** show lists the advice on a query, under the suggestion that has just been taken, if one has. */
  show(query: Query, suggestions: Suggestion[], applied: Applied, taken?: Suggestion): void {
    fill(this.#count, suggestions.length > 0 && String(suggestions.length))
    fill(this.#cards,
      taken && h('article.card.taken', { role: 'status' }, h('header', null, h('span.badge', null, 'Applied'), h('h3', null, sentence(taken.kind))),
        h('pre', null, taken.ddl || taken.rewritten_query)),
      ...suggestions.map((suggestion) => card(query, suggestion, applied)),
      !suggestions.length && empty('Nothing to suggest', 'The advisor finds no fault in this query.'))
  }
}

const sentence = (text: string) => text.charAt(0) + text.slice(1).toLowerCase()

function card(query: Query, s: Suggestion, applied: Applied): HTMLElement {
  const outcome = h('div.outcome', { ariaLive: 'polite' })
  const actions = h('fieldset.actions')
  const attempt = (waiting: string, action: () => Promise<HTMLElement | void>) => async () => {
    actions.disabled = true
    fill(outcome, h('p', null, waiting))
    fill(outcome, (await action().catch(failure)) ?? null)
    actions.disabled = false
  }
  const verify = async () => {
    const proof = (await records({ ...query, text: `EXPLAIN SUGGEST VERIFY ${query.text}` })).find((row) => row.id === s.id)
    if (!proof) throw new Error('The advisor no longer suggests this. Explain the query again.')
    return measured(proof)
  }
  const apply = async () => {
    if (s.ddl) await run({ text: s.ddl })
    await applied(s)
  }
  fill(actions,
    h('button', { onclick: attempt('Running both forms…', verify), title: 'Runs the query both ways, and commits neither' }, 'Verify'),
    h('button.primary', { onclick: attempt('Applying…', apply), title: s.ddl ? 'Changes the schema' : 'Changes the query in the editor' }, 'Apply'))

  return h('article.card', { className: s.severity.toLowerCase().replace(/\W/g, '') },
    h('header', null, h('span.badge', null, sentence(s.severity)), h('h3', null, sentence(s.kind))),
    h('p', null, s.explanation),
    s.ddl && h('pre', null, s.ddl),
    s.rewritten_query && h('pre', null, s.rewritten_query),
    s.cost_after > 0 && h('dl.figures', null, ...change('Estimated cost', s.cost_before, s.cost_after)),
    !s.equivalent && (s.ddl || s.rewritten_query) && h('p.caution', null, 'This may change the results.'),
    outcome,
    (s.ddl || s.rewritten_query) && actions)
}

function measured(proof: Fields): HTMLElement {
  if (proof.failure) throw new Error(`The advised form fails on this data: ${textOf(proof.failure)}`)
  const recall = numberOf(proof.recall)
  return h('dl.figures', null,
    ...change('Database hits', numberOf(proof.db_hits_before), numberOf(proof.db_hits_after)),
    ...change('Time, ms', numberOf(proof.time_ms_before), numberOf(proof.time_ms_after)),
    ...(recall === undefined ? [] : [h('dt', null, 'Recall'), h('dd', null, `${figure(recall * 100)}%`)]),
    ...(typeof proof.same_rows === 'boolean' ? [h('dt', null, 'Rows'), h('dd', null, h('b', null, proof.same_rows ? 'The same' : 'Not the same'))] : []))
}

function change(name: string, before?: number, after?: number): HTMLElement[] {
  if (before === undefined || after === undefined) return []
  return [h('dt', null, name), h('dd', null, `${figure(before)} → `, h('b', { className: after < before ? 'better' : '' }, figure(after)))]
}
