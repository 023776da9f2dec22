// Joins the editor, the results, the advisor and the schema. One script runs at a time.

import { Advice } from './advice'
import { explain, type Query, Refusal, type Result, run, type Suggestion } from './api'
import { offsetOf, split, type Statement, withoutMode } from './cypher'
import { h } from './dom'
import { Editor } from './editor'
import { Results, shortcut } from './results'
import { Sidebar } from './schema'

const shownRows = 1000

type Mode = 'run' | 'explain' | 'profile'

export class Workbench {
  readonly #editor = new Editor(() => void this.#start('run'))
  readonly #results = new Results()
  readonly #advice = new Advice()
  readonly #sidebar = new Sidebar((query) => this.#open(query), (vocabulary) => (this.#editor.vocabulary = vocabulary))
  readonly #parameters = h('textarea.parameters', { hidden: true, rows: 2, spellcheck: false, ariaLabel: 'Parameters', placeholder: '{"name": "Ash"}' })
  readonly #cancel = h('button', { hidden: true, onclick: () => this.#running?.abort() }, 'Cancel')
  readonly #actions = h('fieldset.actions', null,
    h('button', { onclick: () => void this.#start('explain'), title: 'Shows the plan, and runs nothing' }, 'Explain'),
    h('button', { onclick: () => void this.#start('profile'), title: 'Runs the query, and measures each operator' }, 'Profile'),
    h('button.primary', { onclick: () => void this.#start('run') }, 'Run', h('kbd', { ariaHidden: 'true' }, shortcut)))
  readonly element: HTMLElement
  #running?: AbortController

  constructor() {
    const toggle = h('button.link', { ariaExpanded: 'false' }, 'Parameters')
    toggle.onclick = () => (toggle.ariaExpanded = String(!this.#parameters.toggleAttribute('hidden')))
    this.element = h('div.workbench', null,
      this.#sidebar.element,
      h('main', null,
        h('section.query.panel', { ariaLabel: 'Query' }, this.#editor.element, this.#parameters, h('footer', null, toggle, this.#cancel, this.#actions)),
        this.#results.element,
        this.#advice.element))
  }

  async enter(): Promise<void> {
    this.#editor.focus()
    await this.#sidebar.refresh()
  }

  #open(query: string): void {
    if (this.#running) return
    this.#editor.replace(query)
    void this.#start('run')
  }

  async #start(mode: Mode): Promise<void> {
    const script = this.#editor.text
    const statements = split(script)
    if (this.#running || !statements.length) return
    const { signal } = (this.#running = new AbortController())
    const parameters = this.#parameters.value
    const last = withoutMode(statements.at(-1)!)
    this.#busy(true)
    this.#advice.clear()
    this.#editor.mark()

    let done = 0
    let sent = last
    try {
      if (mode !== 'run' && statements.length > 1) throw new Error('Explain and Profile take one statement. Remove the others, or run them all.')
      if (mode === 'explain') {
        this.#results.showUnrun()
        await this.#advise(script, last, parameters, { signal })
        return this.#results.select('Plan')
      }
      const started = performance.now()
      let result: Result | undefined
      // PROFILE has a line of its own, so that the columns of an error stay those of the editor.
      for (sent of mode === 'run' ? statements : [{ text: `PROFILE\n${last.text}`, from: last.from - 'PROFILE\n'.length }]) {
        result = await run({ text: sent.text, parameters }, shownRows, signal)
        done++
      }
      this.#results.show(result!, performance.now() - started)
      // The statement has run, so it is no failure if it cannot be planned again, as after dropping an index.
      await this.#advise(script, last, parameters, { signal }).catch(() => {})
      if (result?.plan) this.#results.showPlan(result.plan)
      if (result?.plan && (mode === 'profile' || !result.count)) this.#results.select('Plan')
    } catch (error) {
      this.#results.fail(error, done ? `Statement ${done + 1} of ${statements.length} failed. Those before it have committed.` : 'Failed')
      const position = error instanceof Refusal && error.notice.position
      if (position && script === this.#editor.text) {
        this.#editor.mark({ at: sent.from + offsetOf(sent.text, position.line, position.column), message: error.message })
      }
    } finally {
      this.#running = undefined
      this.#busy(false)
      if (done) void this.#sidebar.refresh()
    }
  }

  /** advise shows the plan and the advice for a statement of a script. */
  async #advise(script: string, statement: Statement, parameters: string, o: { signal?: AbortSignal; taken?: Suggestion }): Promise<void> {
    const query: Query = { text: statement.text, parameters }
    const { plan, suggestions } = await explain(query, o.signal)
    this.#results.showPlan(plan)
    this.#advice.show(query, suggestions, (taken) => this.#applied(script, statement, parameters, taken), o.taken)
  }

  async #applied(script: string, statement: Statement, parameters: string, taken: Suggestion): Promise<void> {
    if (taken.ddl) void this.#sidebar.refresh()
    if (script !== this.#editor.text || this.#running) {
      if (taken.rewritten_query) throw new Error('The query has changed since this advice, so it was not rewritten. Explain it again.')
      return
    }
    if (taken.rewritten_query) {
      const to = statement.from + statement.text.length
      this.#editor.replace(taken.rewritten_query, statement.from, to)
      statement = { text: taken.rewritten_query, from: statement.from }
      this.#results.showUnrun()
    }
    await this.#advise(this.#editor.text, statement, parameters, { taken })
    this.#results.select('Plan')
  }

  #busy(busy: boolean): void {
    this.#actions.disabled = busy
    this.#cancel.hidden = !busy
    this.#results.element.ariaBusy = String(busy)
    if (busy) this.#results.status('Running…')
  }
}
