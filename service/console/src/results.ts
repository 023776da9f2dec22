// The panel under the editor: one result as a table, a graph and a plan.

import type { Plan, Result } from './api'
import { type Child, empty, fill, h } from './dom'
import { failure } from './failure'
import { counted, figure } from './format'
import { Graph } from './graph'
import { planTree } from './plan'
import { table } from './table'

const views = ['Table', 'Graph', 'Plan'] as const
type View = (typeof views)[number]

export class Results {
  readonly #tabs = views.map((view) => h('button', { role: 'tab', onclick: () => this.select(view) }, view))
  readonly #status = h('span.status', { role: 'status' })
  readonly #notices = h('div.notices')
  readonly #panes = { Table: pane('Table'), Graph: pane('Graph'), Plan: pane('Plan') }
  readonly element = h('section.results.panel', { ariaLabel: 'Result' },
    h('header', null, h('div.tabs', { role: 'tablist' }, ...this.#tabs), this.#status), this.#notices, ...Object.values(this.#panes))
  #graph?: Graph

  constructor() {
    this.#reset(() => empty('Ask the graph', 'Type a query and press ', h('kbd', null, shortcut), ', or pick a label on the left.'))
    this.select('Table')
  }

  select(chosen: View): void {
    views.forEach((view, i) => {
      this.#tabs[i]!.ariaSelected = String(view === chosen)
      this.#panes[view].hidden = view !== chosen
    })
    if (chosen === 'Graph') this.#graph?.show()
  }

  status(...text: Child[]): void {
    fill(this.#status, ...text)
  }

  show(result: Result, milliseconds: number): void {
    this.#reset(() => empty('No plan', 'This statement has none to show.'))
    this.#graph = new Graph(result.rows)
    fill(this.#panes.Table, table(result))
    fill(this.#panes.Graph, this.#graph.element)
    fill(this.#notices, ...result.notifications.map((notice) => h('p', { title: notice.code }, notice.message)))
    const changes = Object.entries(result.stats).flatMap(([name, n]) => (n ? `${name.replaceAll('_', ' ')}: ${figure(n)}` : []))
    const rows = (result.count > result.rows.length ? `first ${figure(result.rows.length)} of ` : '') + counted(result.count, 'row')
    this.status([...changes, rows, `${figure(milliseconds)} ms`].join(' · '))
    this.select(this.#graph.isEmpty ? 'Table' : 'Graph')
  }

  /** showUnrun drops the rows, which are those of another query. */
  showUnrun(): void {
    this.#reset(() => empty('Not run', 'The query has only been planned.'))
    this.status('Planned, not run')
  }

  showPlan(plan: Plan): void {
    fill(this.#panes.Plan, planTree(plan))
  }

  fail(error: unknown, status: string): void {
    this.#reset(() => failure(error))
    this.status(status)
  }

  #reset(content: () => HTMLElement): void {
    this.#graph?.destroy()
    this.#graph = undefined
    fill(this.#notices)
    for (const view of views) fill(this.#panes[view], content())
  }
}

export const shortcut = /Mac|iP/.test(navigator.platform) ? '⌘ Enter' : 'Ctrl Enter'

function pane(view: View): HTMLElement {
  return h('div.pane', { role: 'tabpanel', ariaLabel: view })
}
